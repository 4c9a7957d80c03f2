export { InputError, UsageError } from '#support';
