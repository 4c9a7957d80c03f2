// What `#support` is in the browser.
export * from '../../../libs/support/bit-rate.js';
export * from '../../../libs/support/clock.js';
export * from '../../../libs/support/errors.js';
export * from '../../../libs/support/frame.js';
