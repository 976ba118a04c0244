const MAX_LINES = 5;
const list = document.querySelector('#activity');

/** Adds a line to the activity log. The kind picks its colour. */
export function log(text, kind = '') {
  const time = document.createElement('time');
  time.textContent = new Date().toLocaleTimeString('en-GB');
  const message = document.createElement('span');
  message.className = kind;
  message.textContent = text;
  const line = document.createElement('li');
  line.append(time, message);
  list.prepend(line);
  list.children[MAX_LINES]?.remove();
}

export const logFailure = error => log(error.message, 'alert');
