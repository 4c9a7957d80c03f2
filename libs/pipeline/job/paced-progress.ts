import { setImmediate as nextTurn } from 'node:timers/promises';

const TURN_MILLISECONDS = 50;

/** Reports progress, and now and then lets the event loop turn: signals and cancellations arrive only between turns. */
export function pacedProgress(progress: (share: number) => void = () => undefined): (share: number) => Promise<void> {
  let lastTurn = Date.now();
  return async (share) => {
    if (Math.abs(Date.now() - lastTurn) > TURN_MILLISECONDS) {
      await nextTurn();
      lastTurn = Date.now();
    }
    progress(share);
  };
}
