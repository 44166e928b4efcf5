// The steps that Undo and Redo go through. A step is added when it is asked for, and not when the
// server replies, as the reply to the first of two quick changes never comes.
import { workOf } from "./work.mjs";

const MOST_STEPS = 100;

/**
 * @typedef {Study & {isOpening?: boolean}} Step An opening is no change to the step before it.
 * @typedef {{steps: Step[], at: number}} Place
 */

export class Steps {
  /**
   * @param {string[]} passing Settings that are no step, such as the open tab.
   * @param {Place | null} [kept]
   */
  constructor(passing, kept) {
    this.passing = passing;
    /** As the server last accepted it. @type {Place} */
    this.confirmed = kept ?? { steps: [], at: -1 };
    /** With what has been asked for since. @type {Place} */
    this.now = this.confirmed;
    /** That made the present step. @type {unknown} */
    this.gesture = null;
  }

  /** @param {number} by */
  canMove(by) {
    return this.now.at + by in this.now.steps;
  }

  /**
   * Undoes (-1) or redoes (1), and gives the study to show. It keeps the passing settings on show.
   * @param {1 | -1} by
   * @param {Settings} onShow
   */
  move(by, onShow) {
    if (!this.canMove(by)) return null;
    const { steps, at } = this.now;
    this.now = { steps, at: at + by };
    this.gesture = null;
    const { table, settings } = steps[at + by];
    const isPassing = (/** @type {[string, unknown]} */ [name]) => this.passing.includes(name);
    const entries = [
      ...Object.entries(settings).filter((entry) => !isPassing(entry)),
      ...Object.entries(onShow).filter(isPassing),
    ];
    const isOpening = table !== steps[at].table || !!steps[Math.max(at, at + by)].isOpening;
    return { study: { table, settings: Object.fromEntries(entries) }, isOpening };
  }

  /**
   * Adds a step, unless it holds the present one's work or goes on with its gesture.
   * @param {Step} step
   * @param {unknown} [gesture]
   */
  ask(step, gesture) {
    const { steps, at } = this.now;
    if (this.isSame(steps[at], step)) return;
    if (gesture && gesture === this.gesture) this.replace(step);
    else {
      const all = [...steps.slice(0, at + 1), step].slice(-MOST_STEPS);
      this.now = { steps: all, at: all.length - 1 };
    }
    this.gesture = gesture;
  }

  /**
   * The server shows the present step, as this study.
   * @param {Study} study
   */
  accept(study) {
    this.replace(study);
    const { steps, at } = this.now;
    // Setting what was the default already is no step, and leaves what there was to redo.
    if (steps !== this.confirmed.steps && this.isSame(steps[at - 1], study)) {
      const isOnlyStep = this.confirmed.at === at - 1 && at === steps.length - 1;
      this.now = isOnlyStep ? this.confirmed : without(this.now, (step) => step === steps[at]);
      this.gesture = null;
    }
    this.confirmed = this.now;
  }

  /** Drops what was asked for, and a step that was moved to and no longer opens. */
  refuse() {
    const target = this.now.steps[this.now.at];
    const present = this.confirmed.steps[this.confirmed.at];
    this.confirmed = without(this.confirmed, (step) => step === target && step !== present);
    this.withdraw();
  }

  /** Drops what was asked for. */
  withdraw() {
    this.now = this.confirmed;
    this.gesture = null;
  }

  /**
   * When a table gets another reference, or with none given, when it is deleted.
   * @param {string} old
   * @param {string} [table]
   */
  replaceTable(old, table) {
    const replaced = (/** @type {Place} */ place) => {
      if (!table) return without(place, (step) => step.table === old);
      const steps = place.steps.map((step) => (step.table === old ? { ...step, table } : step));
      return { ...place, steps };
    };
    this.confirmed = replaced(this.confirmed);
    this.now = replaced(this.now);
  }

  /** @param {Study} study */
  replace({ table, settings }) {
    const { steps, at } = this.now;
    const replaced = steps.map((step, k) => (k === at ? { ...step, table, settings } : step));
    this.now = { steps: replaced, at };
  }

  /** @param {Study | undefined} one @param {Study} other */
  isSame(one, other) {
    return !!one && workOf(one, this.passing) === workOf(other, this.passing);
  }
}

/** @param {Place} place @param {(step: Step) => boolean} isGone */
function without({ steps, at }, isGone) {
  const goneBefore = steps.slice(0, at + 1).filter(isGone).length;
  return { steps: steps.filter((step) => !isGone(step)), at: at - goneBefore };
}
