// What `#audio` is in the browser.
export * from '../../../libs/audio/decoder.js';
export * from '../../../libs/audio/header.js';
