// The messages of `mostpoints.v1`, as far as the page reads them and as `wire.js` gives them.
// A value of an enum is its last words in lower case, as on the command line: "time_limit".

/** @typedef {{seconds: number, nanos: number}} Time A Duration or a Timestamp. */
/** @typedef {{width: number, height: number, angleDegrees: number}} Extent */
/** @typedef {{x: number, y: number, siteIndex?: number, radius?: number}} Place A Centre. */
/** @typedef {{load?: number, capacity?: number, cost?: number, radius?: number}} DiskLimits */
/** @typedef {DiskLimits & {centre: Place, siteId: string, coveredWeight: number, addedWeight: number, margin?: number}} Disk */
/** @typedef {{step: number, disks: number, coveredWeight: number, upperBound: number, elapsed?: Time}} Standing */
/** @typedef {{cost?: number, costLowerBound?: number, radius?: number, radiusLowerBound?: number}} Least */
/** @typedef {Standing & Least & {centres: Place[], optimal: boolean, budget?: number}} Iteration */
/** @typedef {Standing & {phase: string, activity: string}} Progress */
/** @typedef {{x: number[], y: number[], weights: number[], ids: string[]}} PointBatch */
/** @typedef {{rings: {x: number[], y: number[], hole: boolean, continues: boolean}[]}} AreaBatch */

/**
 * @typedef {object} Problem
 * @property {string} space
 * @property {string} earth
 * @property {string} sourceCrs
 * @property {number} [radius]
 * @property {Extent} [rectangle]
 * @property {Extent} [ellipse]
 * @property {boolean} [smallestRadius]
 * @property {number} disks
 * @property {number} [targetShare]
 * @property {number} [budget]
 * @property {number} [capacity]
 * @property {number} [minSpacing]
 * @property {{timeLimit?: Time, tolerance?: number}} [options]
 */

/**
 * @typedef {object} Solution
 * @property {number} points
 * @property {number} totalWeight
 * @property {number} coveredWeight
 * @property {number} existingWeight
 * @property {number} upperBound
 * @property {boolean} optimal
 * @property {Disk[]} disks
 * @property {Iteration[]} iterations
 * @property {string} stopReason
 * @property {{reached: boolean, minDisks: number}} [target]
 * @property {string[]} warnings
 * @property {Time} [elapsed]
 * @property {number} widening
 * @property {boolean} hasAreas
 * @property {number} [wgs84Weight]
 * @property {number} [cost]
 * @property {number} [costLowerBound]
 * @property {number} [radius]
 * @property {number} [radiusLowerBound]
 * @property {number[]} existingLoads
 */

/** @typedef {{problem: Problem, requestId: string, labels: Map<string, string>, priority: number}} JobSpec */

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {string} state
 * @property {JobSpec} spec
 * @property {number} points
 * @property {Time} createTime
 * @property {Time} [startTime]
 * @property {Time} [finishTime]
 * @property {Progress} [progress]
 * @property {Solution} [solution]
 * @property {{message: string}} [failure]
 * @property {number} queuePosition
 * @property {Time} [timeLeft]
 */

/**
 * @typedef {object} JobEvent An Event.
 * @property {number} sequence
 * @property {Time} time
 * @property {{attempt: number}} [started]
 * @property {Progress} [progress]
 * @property {Iteration} [iteration]
 * @property {Job} [finished]
 * @property {{yielded: boolean}} [paused]
 */

/**
 * The reply of each method that the page calls.
 * @typedef {object} Replies
 * @property {{job: Job}} GetJob
 * @property {{job: Job}} CancelJob
 * @property {{job: Job}} ResubmitJob
 * @property {{jobs: Job[], nextPageToken: string}} ListJobs
 * @property {{event: JobEvent}} WatchJob
 * @property {{points?: PointBatch, existing?: {x: number[], y: number[], radii: number[], capacities: number[]}, sitesHaveCapacities?: boolean}} SamplePoints
 * @property {{within?: AreaBatch, avoid?: AreaBatch}} ListAreas
 */

/** @param {Time | undefined} time */
function secondsOf(time) {
  return time ? time.seconds + time.nanos / 1e9 : 0;
}

/**
 * Older daemons count only disks.
 * @param {Standing} standing
 */
function stepOf({ step, disks }) {
  return step || disks;
}

/**
 * @param {Disk} disk
 * @returns {Place}
 */
function centreOf({ centre, radius }) {
  return { ...centre, radius };
}

/** @param {Job} job */
function isFinished(job) {
  return job.state !== 'queued' && job.state !== 'running';
}
