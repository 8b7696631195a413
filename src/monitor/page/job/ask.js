// The form that asks again about a job's input. The daemon judges the values, and says why not.

/**
 * @typedef {object} Blank One value of the form.
 * @property {string} name
 * @property {string} label
 * @property {number | undefined} value
 * @property {Record<string, number>} units What each is worth, the smallest first.
 * @property {(problem: Problem, value: number) => void} set
 * @property {string} [whenEmpty] What it means to leave it empty, where that is allowed.
 */

const MOST_UINT32 = 2 ** 32 - 1;

/**
 * @param {Problem} problem
 * @returns {Blank[]}
 */
function blanksOf(problem) {
  const { space, radius, disks, targetShare, budget, capacity, minSpacing, options } = problem;
  const [noun, kind] = [nounOf(problem), /** @type {'rectangle' | 'ellipse'} */ (problem.rectangle ? 'rectangle' : 'ellipse')];
  /** @type {Blank[]} */
  const blanks = [];
  /** @type {Blank['units']} */
  const lengths = space === 'earth' ? Object.fromEntries(unitsOn(surfaceOf(problem))) : {};
  if (radius !== undefined) {
    blanks.push({ name: 'radius', label: 'Radius', value: radius, units: lengths, set: (to, value) => (to.radius = value) });
  }
  for (const name of problem[kind] ? /** @type {const} */ (['width', 'height']) : []) {
    const label = name === 'width' ? 'Width' : 'Height';
    blanks.push({ name, label, value: problem[kind]?.[name], units: {}, set: (to, value) => Object.assign(to[kind] ?? {}, { [name]: value }) });
  }
  if (targetShare !== undefined) {
    blanks.push({ name: 'target', label: 'Target', value: targetShare, units: { '%': 0.01 }, set: (to, value) => (to.targetShare = value) });
  }
  /** @type {Blank[]} */
  const limits = [
    { name: 'budget', label: 'Budget', value: budget, units: {}, set: (to, value) => (to.budget = value) },
    { name: 'capacity', label: 'Capacity', value: capacity, units: {}, set: (to, value) => (to.capacity = value) },
    { name: 'spacing', label: 'Least spacing', value: minSpacing, units: lengths, set: (to, value) => (to.minSpacing = value) },
  ];
  const isCap = budget !== undefined || (targetShare !== undefined && !problem.smallestRadius);
  const count = isCap ? { label: `Most ${noun}s`, whenEmpty: 'no cap' } : { label: `Number of ${noun}s` };
  return [
    ...blanks,
    ...limits.filter(({ value }) => value !== undefined),
    { ...count, name: 'count', value: disks || undefined, units: {}, set: setCount },
    {
      name: 'time',
      label: 'Time limit',
      value: options?.timeLimit && secondsOf(options.timeLimit),
      units: { s: 1, min: 60, h: 3600 },
      whenEmpty: 'default',
      set: setTimeLimit,
    },
  ];
}

/** @type {Blank['set']} */
function setCount(problem, count) {
  if (Number.isNaN(count)) count = 0;
  if (!Number.isInteger(count) || count < 0 || count > MOST_UINT32) {
    throw new RangeError(`the number of ${nounOf(problem)}s must be a whole number from 1 to ${readable(MOST_UINT32)}`);
  }
  problem.disks = count;
}

/** @type {Blank['set']} */
function setTimeLimit(problem, time) {
  if (Math.abs(time) > Number.MAX_SAFE_INTEGER) throw new RangeError('the time limit is too long');
  const timeLimit = Number.isNaN(time) ? undefined : { seconds: Math.trunc(time), nanos: Math.trunc((time % 1) * 1e9) };
  problem.options = { ...problem.options, timeLimit };
}

/**
 * Puts a blank in the form, and returns what writes its value to a problem.
 * @param {Blank} blank
 * @returns {(problem: Problem) => void}
 */
function addBlank({ name, label, value, units, set, whenEmpty }) {
  const entries = Object.entries(units);
  const [, worth] = entries.findLast(([, own]) => own <= (value ?? 60)) ?? entries[0] ?? ['', 1];
  const text = value === undefined ? '' : String(significant(value / worth, 15));
  const field = Object.assign(make('input', ''), { id: `ask-${name}`, inputMode: 'decimal', value: text, placeholder: whenEmpty ?? '' });
  const unit = make('select', '', ...entries.map(([word, own]) => new Option(word, String(own), false, own === worth)));
  Object.assign(unit, { id: `ask-${name}-unit`, ariaLabel: `${label}: unit`, hidden: entries.length === 0 });
  element('blanks').append(Object.assign(make('label', '', label), { htmlFor: field.id }), make('div', '', field, unit));
  return (problem) => {
    const [typed, chosen] = [field.value.trim(), Number(unit.value || 1)];
    // Untouched, it keeps its last bit, on which the reuse of the job's bounds depends.
    if (typed === text && chosen === worth) return;
    if (typed === '' && whenEmpty) return set(problem, NaN);
    if (typed === '' || !Number.isFinite(Number(typed))) throw new RangeError(`${label.toLowerCase()}: expected a number such as 12 or 2.5`);
    set(problem, significant(Number(typed) * chosen, 15));
  };
}

/** Makes it safe to send the same form again after a broken call. */
function newRequestId() {
  return `monitor-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}`;
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
function offerToAskAgain(job, signal) {
  const dialog = /** @type {HTMLDialogElement} */ (element('ask-dialog'));
  const writers = blanksOf(job.spec.problem).map(addBlank);
  let requestId = newRequestId();
  element('ask').onclick = () => dialog.showModal();
  element('ask-close').onclick = () => dialog.close();
  element('ask-form').oninput = () => {
    requestId = newRequestId();
    setText('ask-error', '');
  };
  element('ask-form').onsubmit = (event) => {
    event.preventDefault();
    act('ask-send', 'ask-error', 'No new job', async () => {
      const spec = { ...structuredClone(job.spec), requestId };
      for (const write of writers) write(spec.problem);
      location.hash = (await call('ResubmitJob', { jobId: job.id, spec }, signal, LONG_PATIENCE)).job.id;
    });
  };
}
