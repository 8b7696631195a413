// Builds the page's elements. Text only ever becomes text nodes: the policy forbids markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/**
 * Leaves text that has not changed alone, so that it stays selected and is not read out again.
 * @param {Element | string} target An element, or its id.
 * @param {string} text
 */
function setText(target, text) {
  const node = typeof target === 'string' ? element(target) : target;
  if (node.textContent !== text) node.textContent = text;
}

/** @param {string} id */
function input(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/**
 * Puts a fresh copy of a template on show.
 * @param {string} id
 * @param {string} title
 */
function openView(id, title) {
  const { content } = /** @type {HTMLTemplateElement} */ (element(id));
  element('view').replaceChildren(document.importNode(content, true));
  document.title = `${title} · mostpoints`;
  element('view').querySelector('h1')?.focus();
}

/**
 * Each half is isolated, so that no label can turn the text round it.
 * @param {Map<string, string>} labels
 */
function labelChips(labels) {
  return [...labels].map(([name, value]) => make('span', 'label', make('bdi', '', name), '=', make('bdi', '', value)));
}

/**
 * @param {Element} badge
 * @param {Job} job
 */
function showState(badge, job) {
  badge.className = `state ${stateOf(job)}`;
  setText(badge, stateOf(job));
}
