import {log, logFailure} from './activity.js';
import {call, get} from './api.js';
import {edit} from './editor.js';
import {explain} from './entry.js';

const SOURCE_NAMES = {near: 'near memory', cluster: 'the cluster', database: 'the database'};
const COPY_STATES = {
  none: {text: 'No near copy', colour: ''},
  held: {text: 'Near copy', colour: 'near'},
  dropped: {text: 'Copy dropped', colour: ''},
  invalidated: {text: 'Invalidated', colour: 'alert'},
};
const MAX_BULK_IDS = 100;
const euros = new Intl.NumberFormat('en', {style: 'currency', currency: 'EUR'});
const list = document.querySelector('#products');
const cards = new Map();
let latestRefresh = 0;

const refreshNow = () => refreshProducts().catch(logFailure);
document.querySelector('#add').onclick = () => edit(null, refreshNow);
document.querySelector('#read-all').onclick = () => readAll().catch(logFailure);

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
  card.part('explain').onclick = () => explain(card.product).catch(logFailure);
  card.part('discount').onclick = () => discount(card.product.category).catch(logFailure);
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
    if (card.copy !== 'invalidated') {
      log(`A write ended the copy of ${product.name}`, 'alert');
    }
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
  card.part('discount').textContent = `10% off ${product.category}`;
  card.part('price').textContent = euros.format(product.price);
  card.part('copy').textContent = COPY_STATES[card.copy].text;
  card.part('copy').className = `copy pill ${COPY_STATES[card.copy].colour}`;
  card.element.classList.toggle('invalidated', card.copy === 'invalidated');
}

async function read(card) {
  const result = await get(`api/products/${card.product.id}`);
  showRead(card, describe(result), result.source);
  return result;
}

async function readAll() {
  const ids = [...cards.keys()].slice(0, MAX_BULK_IDS);
  if (ids.length === 0) {
    return log('There is no product to read');
  }
  const {found, micros} = await get(`api/products/bulk?ids=${ids}`);
  found.filter(({product}) => cards.has(product.id))
    .forEach(({product, source}) => showRead(cards.get(product.id), SOURCE_NAMES[source], source));
  const shares = Object.entries(SOURCE_NAMES)
    .map(([source, name]) => [found.filter(read => read.source === source).length, name])
    .filter(([count]) => count > 0)
    .map(([count, name]) => `${count} from ${name}`);
  log(`One call read ${shares.join(', ') || 'nothing'} in ${duration(micros)}`);
  await refreshProducts();
}

async function discount(category) {
  const {products} = await call('POST', 'api/products/discounts', {category});
  log(`Took 10% off ${products === 1 ? 'a product' : `${products} products`} in ${category}`);
  await refreshProducts();
}

function showRead(card, origin, source) {
  card.part('last-read').textContent = `From ${origin}`;
  card.part('last-read').className = `last-read ${source}`;
}

function describe({source, micros}) {
  return `${SOURCE_NAMES[source]} in ${duration(micros)}`;
}

function duration(micros) {
  return micros < 1000 ? `${micros} µs` : `${(micros / 1000).toFixed(1)} ms`;
}
