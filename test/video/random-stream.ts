// Writes legal MPEG-2 with random decisions, straight from H.262's syntax. It uses tools that no encoder at hand does:
// dual prime, 16x8 prediction, concealment vectors, and field pictures among frame pictures.
import {
  FieldWriter,
  joinBytes,
  matricesOf,
  plainPictureHeader,
  writeGroupHeader,
  writePictureHeader,
  writeSequenceHeader,
} from '#video';

export const [WIDTH, HEIGHT] = [96, 128];
const F_CODE = 2;
const MOTION_CODES = (
  '01 001 0001 000011 0000101 0000100 0000011 000001011 000001010 000001001 0000010001 0000010000 0000001111 ' +
  '0000001110 0000001101 0000001100'
).split(' ');
const PATTERNS = { 60: '111', 4: '1101', 32: '1010', 1: '01011', 63: '001100' };
const [FIELD, FRAME_OR_16X8, DUAL_PRIME] = [1, 2, 3];
/** macroblock_type by its flags: forward, backward, pattern, intra and quant. */
const TYPES = {
  I: { i: '1', iq: '01' },
  P: { fp: '1', p: '01', f: '001', i: '00011', fpq: '00010', pq: '00001', iq: '000001' },
  B: {
    fb: '10',
    fbp: '11',
    b: '010',
    bp: '011',
    f: '0010',
    fp: '0011',
    i: '00011',
    fbpq: '00010',
    fpq: '000011',
    bpq: '000010',
  },
};

export function randomSource(seed) {
  const between = (least, most) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    return least + Math.floor(((seed >>> 0) / 2 ** 32) * (most - least + 1));
  };
  return { between, flag: () => between(0, 1) === 1, pick: (list) => list[between(0, list.length - 1)] };
}

class SliceWriter extends FieldWriter {
  constructor(random, header, options) {
    super();
    Object.assign(this, { random, header, options, isFrame: header.structure === 'frame' });
  }

  code(bits) {
    return this.write(parseInt(bits, 2), bits.length);
  }

  resetVectors() {
    this.predicted = [
      [
        [0, 0],
        [0, 0],
      ],
      [
        [0, 0],
        [0, 0],
      ],
    ];
  }

  resetDc() {
    this.dc = new Array(3).fill(128 << this.header.intraDcPrecision);
  }

  row(row, rows) {
    this.startCode(row + 1)
      .write(this.random.between(1, 8), 5)
      .write(0, 1);
    this.resetVectors();
    this.resetDc();
    let [increment, flags] = ['1', 'i'];
    for (let column = 0; column < WIDTH / 16; column++) {
      const inside = column > 0 && column < WIDTH / 16 - 1;
      const maySkip =
        inside && increment === '1' && (this.header.type === 'P' || (this.header.type === 'B' && !flags.includes('i')));
      if (maySkip && this.random.between(0, 4) === 0) {
        increment = '011';
        this.resetDc();
        if (this.header.type === 'P') this.resetVectors();
      } else {
        this.code(increment);
        increment = '1';
        flags = this.macroblock(inside && row > 0 && row < rows - 1);
      }
    }
  }

  /** Only an `inside` macroblock moves, so that no vector leaves the picture. */
  macroblock(inside) {
    const { random, header, options, isFrame } = this;
    const flags = random.pick(
      Object.keys(TYPES[header.type]).filter((type) => options.textured || !type.includes('p')),
    );
    const [forward, backward, pattern, intra, quant] = [...'fbpiq'].map((flag) => flags.includes(flag));
    const motions = [FIELD, FRAME_OR_16X8, ...(options.dualPrime && inside ? [DUAL_PRIME] : [])];
    const motion = header.framePredFrameDct ? FRAME_OR_16X8 : random.pick(motions);
    this.code(TYPES[header.type][flags]);
    if ((forward || backward) && !header.framePredFrameDct) this.write(motion, 2);
    if (isFrame && !header.framePredFrameDct && (intra || pattern)) this.flags(random.flag());
    if (quant) this.write(random.between(1, 8), 5);
    if (forward) this.vectors(0, motion, inside);
    if (backward) this.vectors(1, motion, inside);
    if (intra && header.concealmentMotionVectors) this.vectors(0, isFrame ? FRAME_OR_16X8 : FIELD, inside).write(1, 1);
    else if (!forward && !backward) this.resetVectors();
    if (intra) this.intraBlocks();
    else this.resetDc();
    if (pattern) this.codedBlocks();
    return flags;
  }

  vectors(direction, motion, inside) {
    const { random, isFrame } = this;
    const count = motion === (isFrame ? FIELD : FRAME_OR_16X8) ? 2 : 1;
    const shift = Number(isFrame && motion !== FRAME_OR_16X8);
    for (const predicted of this.predicted[direction].slice(0, count)) {
      if (motion !== DUAL_PRIME && (shift || !isFrame)) this.flags(random.flag());
      [18, 8].forEach((reach, part) => {
        const value = inside ? random.between(-reach, reach) : 0;
        this.difference(value - (predicted[part] >> (part & shift)));
        predicted[part] = value << (part & shift);
        if (motion === DUAL_PRIME) this.code(random.pick(['0', '10', '11']));
      });
    }
    if (count === 1) this.predicted[direction][1] = [...this.predicted[direction][0]];
    return this;
  }

  difference(unwrapped) {
    const value = ((unwrapped + 32) & 63) - 32;
    const size = Math.abs(value) - 1;
    if (value) {
      this.code(MOTION_CODES[size >> 1])
        .flags(value < 0)
        .write(size, F_CODE - 1);
    } else this.code('1');
  }

  intraBlocks() {
    for (let block = 0; block < (this.options.chroma === '422' ? 8 : 6); block++) {
      const plane = block < 4 ? 0 : 1 + (block & 1);
      const dc = this.random.between(16, 235) << this.header.intraDcPrecision;
      const gap = dc - this.dc[plane];
      const size = 32 - Math.clz32(Math.abs(gap));
      const shortCode = (plane ? ['00', '01', '10'] : ['100', '00', '01', '101', '110'])[size];
      this.code(shortCode ?? '1'.repeat(size - (plane ? 1 : 2)) + (size < 11 ? '0' : '')).write(
        gap < 0 ? gap - 1 : gap,
        size,
      );
      this.dc[plane] = dc;
      this.levels(this.options.textured ? this.random.between(0, 4) : 0, this.header.intraVlcFormat ? '0110' : '10');
    }
  }

  codedBlocks() {
    const pattern = Number(this.random.pick(Object.keys(PATTERNS)));
    const more = this.options.chroma === '422' ? this.random.between(0, 3) : 0;
    this.code(PATTERNS[pattern]).write(more, this.options.chroma === '422' ? 2 : 0);
    for (let left = 4 * pattern + more; left; left &= left - 1) this.levels(this.random.between(1, 4), '10');
  }

  /** Every level is an escape code. */
  levels(count, endOfBlock) {
    for (let n = 0; n < count; n++) {
      this.code('000001')
        .write(this.random.between(0, 14), 6)
        .write(this.random.pick([-4, -1, 1, 2]), 12);
    }
    this.code(endOfBlock);
  }
}

/** The coded order: dual prime is legal only where no B frame lies between a P frame and its reference. */
const FRAMES = [
  ['I', 0],
  ['P', 1, true],
  ['P', 2, true],
  ['P', 5],
  ['B', 3],
  ['B', 4],
  ['P', 6, true],
  ['P', 8],
  ['B', 7],
];
export const FRAME_COUNT = FRAMES.length;

/**
 * Without `textured`, blocks are flat and predictions have no residual, so every right decoder gives the same samples.
 */
export function randomStream(seed, textured) {
  const random = randomSource(seed);
  const [chroma, topFirst] = [random.pick(['420', '422']), random.flag()];
  const matrix = () => Array.from({ length: 64 }, (_, n) => (n ? random.between(8, 40) : 8));
  const sequence = {
    mpeg1: false,
    width: WIDTH,
    height: HEIGHT,
    aspectRatioInformation: 2,
    frameRate: { numerator: 25, denominator: 1 },
    bitRate: 8e6,
    vbvBufferBits: 1835008,
    profileAndLevel: chroma === '420' ? 0x48 : 0x85,
    progressiveSequence: false,
    chroma,
    lowDelay: false,
    matrices: matricesOf(matrix(), matrix()),
  };
  const parts = [
    writeSequenceHeader(sequence),
    writeGroupHeader({ timeCode: 1 << 12, closedGop: true, brokenLink: false }),
  ];
  for (const [type, temporalReference, dualPrime] of FRAMES) {
    const fields = topFirst ? ['top', 'bottom'] : ['bottom', 'top'];
    const structures = random.flag() ? ['frame'] : fields;
    const intraDcPrecision = random.between(0, chroma === '420' ? 2 : 3);
    for (const structure of structures) {
      const [isFrame, concealmentMotionVectors] = [structure === 'frame', random.flag()];
      const [forward, backward] = [type !== 'I' || concealmentMotionVectors, type === 'B'].map((used) =>
        used ? F_CODE : 15,
      );
      const header = {
        ...plainPictureHeader(sequence),
        type,
        temporalReference,
        structure,
        intraDcPrecision,
        concealmentMotionVectors,
        fCodes: [forward, forward, backward, backward],
        topFieldFirst: isFrame && topFirst,
        qScaleType: random.flag(),
        framePredFrameDct: isFrame && random.between(0, 3) === 0,
        intraVlcFormat: random.flag(),
        alternateScan: random.flag(),
      };
      const slices = new SliceWriter(random, header, { chroma, textured, dualPrime });
      const rows = HEIGHT / (isFrame ? 16 : 32);
      for (let row = 0; row < rows; row++) slices.row(row, rows);
      parts.push(writePictureHeader(header, false), slices.finish());
    }
  }
  return joinBytes([...parts, Uint8Array.of(0, 0, 1, 0xb7)]);
}
