// Numbers as people read them. They round as on the command line.

/**
 * @param {number} howMany
 * @param {string} noun
 */
function counted(howMany, noun) {
  return `${readable(howMany)} ${noun}${howMany === 1 ? '' : 's'}`;
}

/**
 * @param {number} value
 * @param {number} digits
 */
function significant(value, digits) {
  return Number(value.toPrecision(digits));
}

/**
 * It reads 0% or 100% only when it is.
 * @param {number} part
 * @param {number} whole
 */
function percent(part, whole) {
  const share = (100 * part) / whole;
  if (part >= whole) return '100%';
  if (share < 0.1) return `${readable(significant(share, 2))}%`;
  let decimals = 1;
  while (decimals < 14 && share.toFixed(decimals).startsWith('100')) decimals++;
  return `${share.toFixed(decimals)}%`;
}

/**
 * To so many digits, in the direction in which a promise stays true.
 * @param {number} value
 * @param {number} digits
 * @param {(value: number) => number} direction
 */
function rounded(value, digits, direction) {
  const lastDigit = 10 ** (Math.floor(Math.log10(value)) + 1 - digits);
  return value && significant(direction(significant(value / lastDigit, digits + 6)) * lastDigit, digits);
}

/**
 * How far the smaller of a figure and its bound is below the larger.
 * @param {number} low
 * @param {number} high
 */
function gapText(low, high) {
  return low >= high ? '0%' : `${readable(rounded((100 * (high - low)) / high, 2, Math.ceil))}%`;
}

/** @param {number} seconds */
function durationText(seconds) {
  const whole = (/** @type {number} */ unit) => Math.floor(seconds / unit);
  if (seconds < 1) return `${whole(0.001)} ms`;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  if (seconds < 3600) return `${whole(60)} min ${whole(1) % 60} s`;
  return seconds < 172800 ? `${whole(3600)} h ${whole(60) % 60} min` : `${whole(86400)} days`;
}

/**
 * The time of day, with the date unless it is today's.
 * @param {Time} time
 */
function clockText(time) {
  const date = new Date(1000 * secondsOf(time));
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString('en-GB', isToday ? { timeStyle: 'medium' } : { dateStyle: 'medium', timeStyle: 'short' });
}
