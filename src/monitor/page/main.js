// Chooses the view by the address, which is `#ID` for a job, and deals with what ends a view.

/** Ends all that the view on show is doing. */
let viewing = new AbortController();

/** @type {JobList | JobPage | null} */
let current = null;

function endView() {
  viewing.abort();
  viewing = new AbortController();
  current = null;
  element('sign-out').hidden = !token;
  return viewing.signal;
}

async function route() {
  const [signal, id] = [endView(), location.hash.slice(1)];
  element('view').replaceChildren();
  try {
    current = id ? new JobPage(await fetchJob(id, signal), signal) : new JobList(signal);
  } catch (error) {
    showFailure(error);
  }
}

/** @param {string} refusal */
function askForToken(refusal) {
  keepToken('');
  endView();
  openView('token-view', 'Sign in');
  setText('token-error', refusal);
  input('token').focus();
  element('token-form').onsubmit = (event) => {
    event.preventDefault();
    keepToken(input('token').value.trim());
    route();
  };
}

/** @param {unknown} error One that trying again would not mend. */
function showFailure(error) {
  if (error instanceof DOMException && error.name === 'AbortError') return;
  const code = codeOf(error);
  if (code === CODE.unauthenticated) return askForToken(token ? 'The daemon does not know that token.' : '');
  // The store has fewer events than the page has seen, as after a backup is restored.
  if (code === CODE.outOfRange) return void route();
  endView();
  const title = code === CODE.notFound ? 'No such job' : 'This cannot be shown';
  openView('failure-view', title);
  setText('failure-title', title);
  const cause = error instanceof Error ? error.message : String(error);
  setText('failure', code === CODE.notFound ? "It was deleted, has expired or is another owner's." : cause);
  if (code === null) reportError(error);
}

/**
 * Does what a button stands for, once at a time, and tells why if it fails.
 * @param {string} buttonId
 * @param {string} errorId
 * @param {string} outcome What the user is left with then.
 * @param {() => Promise<void>} work
 */
async function act(buttonId, errorId, outcome, work) {
  const [button, message] = [element(buttonId), element(errorId)];
  // Not `disabled`, which would drop the keyboard's focus.
  if (button.ariaDisabled) return;
  button.ariaDisabled = 'true';
  setText(message, '');
  try {
    await work();
  } catch (error) {
    const endsView = codeOf(error) === CODE.unauthenticated || codeOf(error) === CODE.notFound;
    if (error instanceof RangeError || (error instanceof CallError && !endsView)) setText(message, `${outcome}: ${error.message}.`);
    else showFailure(error);
  } finally {
    button.ariaDisabled = null;
  }
}

element('sign-out').onclick = () => askForToken('');
addEventListener('hashchange', route);
route();
