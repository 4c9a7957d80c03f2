export { Signals } from '#pipeline/threads';
