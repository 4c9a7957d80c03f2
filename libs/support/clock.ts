/** The rate of PTS, DTS, vbv_delay and every time named `...Ticks`. */
export const TICKS_PER_SECOND = 90_000;
