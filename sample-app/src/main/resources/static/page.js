import {log, logFailure} from './activity.js';
import {call, get} from './api.js';
import {refreshDashboard} from './dashboard.js';
import {refreshProducts, visit} from './products.js';

const problem = document.querySelector('#problem');
const traffic = document.querySelector('#traffic');

/** Runs a task at an interval, but never two runs at once. */
async function repeat(millis, task) {
  for (;;) {
    await Promise.all([task(), new Promise(resolve => setTimeout(resolve, millis))]);
  }
}

async function refresh() {
  try {
    await Promise.all([refreshProducts(), refreshDashboard()]);
    problem.hidden = true;
  } catch (error) {
    problem.textContent = error.message;
    problem.hidden = false;
  }
}

function showInstance({instance}) {
  if (instance) {
    document.title = `${instance.name} · ${document.title}`;
    Object.assign(document.querySelector('#instance'), {textContent: `Instance ${instance.name}`, hidden: false});
    Object.assign(document.querySelector('#peer'), {
      textContent: `Open instance ${instance['peer-name']}`,
      href: `http://${location.hostname}:${instance['peer-port']}/`,
      hidden: false,
    });
  }
}

function bindAction(action, outcome) {
  document.getElementById(action).onclick = () => call('POST', 'actuator/nearcache/products', {action})
    .then(() => log(outcome))
    .then(refreshProducts)
    .catch(logFailure);
}

bindAction('drop-near-copies', 'Dropped the near copies of this instance');
bindAction('clear', 'Cleared the cache on every instance');
get('actuator/info').then(showInstance).catch(logFailure);
repeat(1000, refresh);
repeat(50, () => traffic.checked && problem.hidden && visit().catch(logFailure));
