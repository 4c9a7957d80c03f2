import type { ReactNode } from 'react';

const FILLED = {
  play: 'M4.5 2.5v11l9-5.5z',
  reverse: 'M11.5 2.5v11l-9-5.5z',
  pause: 'M4 3h3v10H4zM9 3h3v10H9z',
  next: 'M4 3h2v10H4zM7.5 4v8l6-4z',
  previous: 'M10 3h2v10h-2zM8.5 4v8l-6-4z',
};
const STROKED = {
  close: 'M4 4l8 8M12 4l-8 8',
  up: 'M4 10l4-4 4 4',
  down: 'M4 6l4 4 4-4',
  download: 'M8 2v8M4.5 7L8 10.5 11.5 7M3 13.5h10',
  remove: 'M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.7 9h6.6l.7-9',
  sound: 'M2 6v4h2.5L8 13V3L4.5 6zM10.5 6a3 3 0 010 4M12.5 4a6 6 0 010 8',
  muted: 'M2 6v4h2.5L8 13V3L4.5 6zM10.5 6l4 4M14.5 6l-4 4',
  markIn: 'M10 3H6v10h4',
  markOut: 'M6 3h4v10H6',
};

export type IconName = keyof typeof FILLED | keyof typeof STROKED;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className={name in FILLED ? 'icon filled' : 'icon'} viewBox="0 0 16 16" aria-hidden>
      <path d={{ ...FILLED, ...STROKED }[name]} />
    </svg>
  );
}
