// The demo's scenery and logo, as SVG. They use no font, so they look the same on every machine.

/** The picture's size in square pixels, and the line at which the lake begins. */
export const CANVAS = { width: 1024, height: 576, shore: 400 };

/** It slides past the camera. */
export interface Drawing {
  /** Its content, on a canvas that is wider by as much as it travels. */
  draw(width: number): string;
  /** In samples a frame. */
  speed: number;
}

export interface Scenery {
  /** From the sky forwards. */
  drawings: Drawing[];
  /** The colour of deep water. */
  water: [red: number, green: number, blue: number];
}

/** Numbers from 0 to 1, the same for each seed. */
function randomNumbers(seed: number): () => number {
  let state = seed * 7919;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

const times = (count: number, draw: (n: number) => string): string =>
  Array.from({ length: count }, (_, n) => draw(n)).join('');

function gradient(id: string, ...colours: string[]): string {
  const stops = times(colours.length, (n) => `<stop offset="${n / (colours.length - 1)}" stop-color="${colours[n]}"/>`);
  return `<linearGradient id="${id}" x2="0" y2="1">${stops}</linearGradient>`;
}

function sky(colours: string[], sun: { x: number; y: number; glow: string }): Drawing {
  const draw = (width: number): string => `${gradient('sky', ...colours)}
    <radialGradient id="glow">
      <stop stop-color="${sun.glow}"/><stop offset="1" stop-color="${sun.glow}" stop-opacity="0"/>
    </radialGradient>
    <rect width="${width}" height="${CANVAS.shore}" fill="url(#sky)"/>
    <circle cx="${sun.x}" cy="${sun.y}" r="260" fill="url(#glow)" opacity="0.8"/>
    <circle cx="${sun.x}" cy="${sun.y}" r="34" fill="#fffbe8"/>`;
  return { draw, speed: 0 };
}

function clouds(seed: number, colour: string): Drawing {
  const draw = (width: number): string => `${gradient('veil', colour, colour, `${colour}00`)}
    <filter id="cloud" x="0" y="0" width="1" height="1">
      <feTurbulence type="fractalNoise" baseFrequency="0.004 0.022" numOctaves="5" seed="${seed}"/>
      <feColorMatrix values="0 0 0 0 0  0 0 0 0 0  0 0 0 0 0  0 0 0 3 -1.5"/>
      <feComposite in="SourceGraphic" operator="in"/>
    </filter>
    <rect width="${width}" height="270" fill="url(#veil)" filter="url(#cloud)"/>`;
  return { draw, speed: 1 };
}

/** A skyline by midpoint displacement: 2 ** 8 steps, each from -1 to 1 or so. */
function skyline(seed: number): number[] {
  const random = randomNumbers(seed);
  let heights = Array.from({ length: 9 }, () => 2 * random() - 1);
  for (let reach = 0.9; heights.length < 2 ** 8; reach *= 0.55) {
    heights = heights.flatMap((height, n, all) =>
      n ? [(all[n - 1] + height) / 2 + reach * (random() - 0.5), height] : [height],
    );
  }
  return heights;
}

function ridge(seed: number, speed: number, top: number, relief: number, colours: string[], pines = 0): Drawing {
  const heights = skyline(seed).map((height) => top + relief * height);
  const random = randomNumbers(seed + 1);
  function draw(width: number): string {
    const step = width / (heights.length - 1);
    const pine = (): string => {
      const at = Math.floor(random() * heights.length);
      const size = 3 + 5 * random();
      const x = (at + random()) * step;
      const y = heights[at] + 4;
      return times(
        4,
        (tier) => `M${x} ${y - size * (2 + tier)}l${size * (1.3 - tier / 4)} ${2 * size}h${size * (tier / 2 - 2.6)}z`,
      );
    };
    return `${gradient('rock', ...colours)}<g fill="url(#rock)">
      <path d="M0 ${CANVAS.shore}${times(heights.length, (n) => `L${n * step} ${heights[n]}`)}V${CANVAS.shore}z"/>
      <path d="${times(pines, pine)}" fill="${colours[0]}"/></g>`;
  }
  return { draw, speed };
}

function balloon(speed: number, x: number, y: number, scale: number, [light, dark]: string[]): Drawing {
  const gore = (bulge: number, colour: string): string =>
    `<path d="M0-50C${bulge}-50 ${bulge} 5 ${bulge / 6.5} 44H${-bulge / 6.5}C${-bulge} 5 ${-bulge}-50 0-50"
      fill="${colour}"/>`;
  const draw = (): string => `<g transform="translate(${x} ${y}) scale(${scale})">
    ${times(4, (n) => gore([57, 45, 29, 10][n], n % 2 ? light : dark))}
    <path d="M-8 44l3 12M8 44l-3 12" stroke="#3b2a1e"/>
    <rect x="-6" y="55" width="12" height="9" rx="2" fill="#6b4423"/></g>`;
  return { draw, speed };
}

export const MORNING: Scenery = {
  water: [10, 52, 84],
  drawings: [
    sky(['#1f62b0', '#79b8e6', '#f6efd9'], { x: 190, y: 130, glow: '#fff6d8' }),
    clouds(4, '#ffffff'),
    ridge(3, 1, 240, 62, ['#eef4fb', '#8fabcd', '#a9c5dd']),
    balloon(1, 560, 130, 0.45, ['#fff3d6', '#1b998b']),
    ridge(8, 2, 315, 34, ['#4c7a9b', '#86aec2']),
    balloon(3, 900, 190, 1.25, ['#ffd23f', '#e4572e']),
    ridge(5, 4, 378, 14, ['#17483c', '#0e2f2a'], 230),
  ],
};

export const DUSK: Scenery = {
  water: [22, 14, 48],
  drawings: [
    sky(['#201a55', '#a03c78', '#ff9147', '#ffd98a'], { x: 640, y: 205, glow: '#ffd27a' }),
    clouds(11, '#ffb08f'),
    ridge(21, 1, 275, 46, ['#8b3f72', '#e07a66']),
    ridge(14, 2, 328, 30, ['#4a2257', '#93456a']),
    ridge(9, 4, 380, 13, ['#1a0f2e', '#120a20'], 170),
  ],
};

export const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64" viewBox="0 0 64 64">
  <rect x="2" y="2" width="60" height="60" rx="14" fill="#10161d" fill-opacity="0.6" stroke="#fff" stroke-width="3"/>
  <path d="M17 45V20l15 17 15-17v25" fill="none" stroke="#fff" stroke-width="6"
    stroke-linecap="round" stroke-linejoin="round"/>
</svg>
`;
