import {log} from './activity.js';
import {call} from './api.js';

const dialog = document.querySelector('#editor');
const form = dialog.querySelector('form');
const problem = dialog.querySelector('.problem');
const deleteButton = dialog.querySelector('.delete');

dialog.querySelector('.cancel').onclick = () => dialog.close();

/** Opens the form for a product, or for a new one if there is none, and calls back after a change. */
export function edit(product, onChange) {
  const {name, description, category, price} = form.elements;
  const path = product ? `api/products/${product.id}` : 'api/products';
  dialog.querySelector('h2').textContent = product ? 'Edit product' : 'Add product';
  name.value = product?.name ?? '';
  description.value = product?.description ?? '';
  category.value = product?.category ?? 'other';
  price.value = product?.price.toFixed(2) ?? '';
  deleteButton.hidden = !product;
  problem.hidden = true;

  async function send(method, body, outcome) {
    form.inert = true;
    try {
      await call(method, path, body);
      dialog.close();
      log(outcome);
      onChange();
    } catch (error) {
      problem.textContent = error.message;
      problem.hidden = false;
    } finally {
      form.inert = false;
    }
  }

  form.onsubmit = event => {
    event.preventDefault();
    const body = {name: name.value, description: description.value, category: category.value, price: price.valueAsNumber};
    send(product ? 'PUT' : 'POST', body, `Saved ${body.name}`);
  };
  deleteButton.onclick = () => send('DELETE', undefined, `Deleted ${product.name}`);
  dialog.showModal();
}
