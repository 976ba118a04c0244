/** Calls this instance and returns its JSON. A failure is an Error whose message can be shown. */
export async function call(method, path, body) {
  let response;
  try {
    response = await fetch(path, {
      method,
      headers: body && {'Content-Type': 'application/json'},
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(15_000),
    });
  } catch {
    throw new Error('This instance does not answer. Is it still running?');
  }
  const answer = await response.json().catch(() => null);
  if (!response.ok) {
    throw new Error(answer?.detail ?? answer?.error ?? `The request failed with status ${response.status}.`);
  }
  return answer;
}

export const get = path => call('GET', path);
