import {get} from './api.js';
import {createChart} from './chart.js';

const SOURCES = ['database', 'cluster', 'near'];
const FIGURES = ['nearHits', 'remoteHits', 'loads', 'size'];

const plotRatio = createChart(document.querySelector('#ratio-chart'), {
  ticks: [[0, '0%'], [0.5, '50%'], [1, '100%']],
  scale: ratio => ratio,
});
const plotLatency = createChart(document.querySelector('#latency-chart'), {
  ticks: [[1e-5, '10 µs'], [1e-4, '100 µs'], [1e-3, '1 ms'], [1e-2, '10 ms'], [1e-1, '100 ms']],
  scale: seconds => (Math.log10(seconds) + 5.5) / 4.5,
});

let previous;

/** Fetches this instance's counts, shows them, and plots what has changed since the last call. */
export async function refreshDashboard() {
  const [overview, cache, ...timers] = await Promise.all([
    get('actuator/nearcache'),
    get('actuator/nearcache/products'),
    ...SOURCES.map(readTimer),
  ]);
  showCluster(overview);
  FIGURES.forEach(name => document.getElementById(name).textContent = cache[name].toLocaleString('en'));
  const current = {cache, timers};
  if (previous && cache.misses >= previous.cache.misses && cache.nearHits >= previous.cache.nearHits) {
    showChange(previous, current);
  }
  previous = current;
}

async function readTimer(source) {
  const {measurements} = await get(`actuator/metrics/catalogue.reads?tag=source:${source}`);
  return Object.fromEntries(measurements.map(({statistic, value}) => [statistic, value]));
}

function showCluster({cause, topology: {clusterSize}}) {
  const pill = document.querySelector('#cluster');
  pill.className = `pill ${cause ? 'alert' : 'near'}`;
  pill.textContent = cause ? `Degraded: ${cause}` : `Cluster of ${clusterSize}`;
}

function showChange(before, now) {
  const grown = name => now.cache[name] - before.cache[name];
  const hits = grown('nearHits') + grown('remoteHits');
  const reads = hits + grown('misses');
  plotRatio({cluster: hits / reads, near: grown('nearHits') / reads});

  const meanTime = i =>
    (now.timers[i].TOTAL_TIME - before.timers[i].TOTAL_TIME) / (now.timers[i].COUNT - before.timers[i].COUNT);
  plotLatency(Object.fromEntries(SOURCES.map((source, i) => [source, meanTime(i)])));
}
