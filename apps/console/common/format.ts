import type { Rational } from '#support';

const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];
const PROPER_NAMES = new Map(
  Object.entries({
    mpeg1: 'MPEG-1',
    mpeg2: 'MPEG-2',
    h261: 'H.261',
    h264: 'H.264',
    layer2: 'Layer II',
    ac3: 'AC-3',
    pcm: 'PCM',
    mole: 'MOLE',
    cif: 'CIF',
    qcif: 'QCIF',
    420: '4:2:0',
    422: '4:2:2',
    444: '4:4:4',
  }),
);

export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
export const perSecond = (rate: Rational): number => rate.numerator / rate.denominator;
export const percent = (share: number): string => `${share * 100}%`;
export const formatCount = (count: number): string => count.toLocaleString('en');
export const plural = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
/** Leaves alone a first word that may be a name, as in `cut.edl:14:`. */
export const capitalise = (text: string): string =>
  text.replace(/^[a-z](?=[a-z'…]*( |$))/, (letter) => letter.toUpperCase());

/** How people write a word of the API, such as `layer2`. */
export const properName = (word: string): string => PROPER_NAMES.get(word) ?? capitalise(word);

/** The same for a name such as `muxRate` or `top-left`. */
export const inWords = (name: string): string => properName(name.replace(/-|(?=[A-Z])/g, ' ').toLowerCase());

/** Never rounds a part to none or to all. */
export function formatShare(part: number, whole: number): string {
  if (part === 0 || part === whole) return part ? '100%' : '0%';
  return `${clamp((100 * part) / whole, 0.1, 99.9).toFixed(1)}%`;
}

export function formatSize(bytes: number): string {
  const power = clamp(Math.floor(Math.log10(bytes) / 3), 0, SIZE_UNITS.length - 1);
  return `${(bytes / 1000 ** power).toFixed(power ? 1 : 0)} ${SIZE_UNITS[power]}`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function formatInstant(instant: string): string {
  return new Date(instant).toLocaleString(undefined, {
    day: 'numeric',
    month: 'short',
    hour: '2-digit',
    minute: '2-digit',
    hour12: false,
  });
}
