import {log, logFailure} from './activity.js';
import {call, get} from './api.js';
import {edit} from './editor.js';

const SOURCE_NAMES = {near: 'near memory', cluster: 'the cluster', database: 'the database'};
const COPY_STATES = {
  none: {text: 'No near copy', colour: ''},
  held: {text: 'Near copy', colour: 'near'},
  dropped: {text: 'Copy dropped', colour: ''},
  invalidated: {text: 'Invalidated', colour: 'alert'},
};
const euros = new Intl.NumberFormat('en', {style: 'currency', currency: 'EUR'});
const list = document.querySelector('#products');
const cards = new Map();
let latestRefresh = 0;

const refreshNow = () => refreshProducts().catch(logFailure);
document.querySelector('#add').onclick = () => edit(null, refreshNow);

/** Brings the cards in step with the database, and with the near copies that this instance holds. */
export async function refreshProducts() {
  const refresh = ++latestRefresh;
  const listings = await get('api/products');
  if (refresh !== latestRefresh) {
    return;
  }
  for (const [id, card] of cards) {
    if (!listings.some(({product}) => product.id === id)) {
      card.element.remove();
      cards.delete(id);
    }
  }
  listings.forEach(({product, near}) => show(cards.get(product.id) ?? createCard(product), product, near));
}

/** Does what a visitor might: a read. Now and then it evicts too, as an edit would, but changes no data. */
export async function visit() {
  const ids = [...cards.keys()];
  if (ids.length > 0) {
    const id = ids[Math.floor(Math.random() * ids.length)];
    await read(cards.get(id));
    if (Math.random() < 0.04) {
      await call('POST', 'actuator/nearcache/products', {action: 'evict', key: `${id}`});
    }
  }
}

function createCard(product) {
  const element = document.querySelector('#product').content.firstElementChild.cloneNode(true);
  const card = {element, product, copy: 'none', part: name => element.querySelector(`.${name}`)};
  element.id = `product-${product.id}`;
  card.part('edit').onclick = () => edit(card.product, refreshNow);
  card.part('read').onclick = () => read(card).then(result => {
    log(`Read ${result.product.name} from ${describe(result)}`, result.source);
    return refreshProducts();
  }).catch(logFailure);
  cards.set(product.id, card);
  list.append(element);
  return card;
}

function show(card, product, near) {
  const changed = JSON.stringify(product) !== JSON.stringify(card.product);
  if (near) {
    card.copy = 'held';
  } else if ((changed || card.changed) && card.copy !== 'none') {
    card.copy = 'invalidated';
    card.part('last-read').textContent = '';
  } else if (card.copy === 'held') {
    card.copy = 'dropped';
  }
  card.product = product;
  // The database shows an edit a moment before its invalidation arrives, so it is remembered for one refresh.
  card.changed = changed;
  card.part('name').textContent = product.name;
  card.part('description').textContent = product.description;
  card.part('price').textContent = euros.format(product.price);
  card.part('copy').textContent = COPY_STATES[card.copy].text;
  card.part('copy').className = `copy pill ${COPY_STATES[card.copy].colour}`;
  card.element.classList.toggle('invalidated', card.copy === 'invalidated');
}

async function read(card) {
  const result = await get(`api/products/${card.product.id}`);
  card.part('last-read').textContent = `From ${describe(result)}`;
  card.part('last-read').className = `last-read ${result.source}`;
  return result;
}

function describe({source, micros}) {
  return `${SOURCE_NAMES[source]} in ${micros < 1000 ? `${micros} µs` : `${(micros / 1000).toFixed(1)} ms`}`;
}
