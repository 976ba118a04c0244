import {get} from './api.js';

const dialog = document.querySelector('#entry');
const OWN_WRITES = {
  key: 'an evict of its key',
  clear: 'a clear of the cache',
  pattern: 'an evict by pattern',
  'lost-log': 'the loss of part of the log',
};

/** Shows what the endpoint knows of a product's entry. */
export async function explain(product) {
  const path = `actuator/nearcache/products?key=${product.id}`;
  // An evict by text also names the string and the int that are written so.
  const entry = (await get(path)).entries.find(({keyType}) => keyType === 'Long');
  dialog.querySelector('h2').textContent = `The entry of ${product.name}`;
  dialog.querySelector('.json').href = path;
  dialog.querySelector('dl').replaceChildren(...(entry ? rowsOf(entry) : row('Held', 'nowhere: it has not been read')));
  dialog.showModal();
}

function rowsOf({near, shared, ageMillis, sizeBytes, version, dependencies, lastEnded}) {
  const tiers = [near === 'live' && 'in near memory', shared === 'live' && 'in the cluster'].filter(Boolean);
  return [
    ...row('Held', tiers.join(' and ') || 'nowhere'),
    ...row('Age', ageMillis !== undefined && `${Math.round(ageMillis / 1000)} s`),
    ...row('Size', sizeBytes !== undefined && `${sizeBytes} bytes`),
    ...row('Version', version),
    ...row('Depends on', ...dependencies.map(each => each.ended ? changed(each) : describe(each))),
    ...row('Last ended', ...(lastEnded ? ending(lastEnded) : ['by no write that this instance has heard of'])),
  ];
}

function ending({by, dependency, instance, at}) {
  return [
    `by ${dependency ? writeTo(dependency) : OWN_WRITES[by]}`,
    instance && `on ${instance.self ? 'this' : 'another'} instance, ${instance.name ?? instance.id}`,
    at && `at ${new Date(at).toLocaleTimeString('en-GB')}`,
  ];
}

function describe({kind, table, column, tag, cache}) {
  return {
    rows: column ? `rows of ${table}, by ${column}` : `rows of ${table} that a write does not name`,
    table: `all of ${table}`,
    tag: `the tag ${tag}`,
    'unknown-sql': 'any write whose SQL is not understood',
  }[kind] ?? (cache ? `the cache ${cache}` : 'any write');
}

function writeTo(dependency) {
  return describe(dependency).replace(/^(any write)?/, found => found ? 'a write' : 'a write to ');
}

function changed(dependency) {
  return Object.assign(document.createElement('span'), {className: 'alert', textContent: `${describe(dependency)} (changed)`});
}

/** Returns a term with its lines, or nothing if it has none. */
function row(term, ...lines) {
  const details = lines.filter(Boolean).map(line => element('dd', line));
  return details.length === 0 ? [] : [element('dt', term), ...details];
}

function element(name, content) {
  const made = document.createElement(name);
  made.append(content);
  return made;
}
