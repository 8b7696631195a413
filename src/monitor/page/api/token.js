// The token that was typed into this tab.

/**
 * The tab's own storage outlasts a reload and, unlike a cookie, is never sent unasked. A browser
 * that blocks cookies refuses it too, and the token then lasts as long as the page.
 */
function tabStorage() {
  try {
    return sessionStorage;
  } catch {
    return null;
  }
}

let token = tabStorage()?.getItem('token') ?? '';

/** @param {string} typed Empty to forget it. */
function keepToken(typed) {
  token = typed;
  if (typed) tabStorage()?.setItem('token', typed);
  else tabStorage()?.removeItem('token');
}
