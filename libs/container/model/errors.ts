import { InputError } from '#support';

/** The file holds no MPEG-1 or MPEG-2 video, but may hold something that `openBaseband` can decode. */
export class ForeignMediaError extends InputError {}
