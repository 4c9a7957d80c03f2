import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { chromium } from 'playwright-core';
import { ffmpeg, onPath } from '../support/environment.js';

export const CHROMIUM =
  process.env.MOLECAST_CHROMIUM ?? ['chromium', 'chromium-browser', 'google-chrome'].map(onPath).find(Boolean);
export const WIDTH = 352;
export const HEIGHT = 288;
const BARS = 11;

/** `npm test` builds all but the console. */
export function buildConsoleIfStale() {
  const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ['apps/console', 'libs'].flatMap((top) =>
    readdirSync(top, { recursive: true }).map((name) => join(top, name)),
  );
  if (sources.every((path) => changed(path) < changed('dist/console/index.html'))) return;
  const env = { ...process.env, NODE_ENV: 'production' };
  execFileSync(process.execPath, ['node_modules/vite/bin/vite.js', 'build', 'apps/console', '--logLevel', 'warn'], {
    env,
  });
}

/** A 16:9 clip with a tone. The top quarter of frame n shows `firstNumber + n` in binary, as bars. */
export function makeNumberedClip(path, firstNumber, timecode, frames = 75) {
  const pictures = Array.from({ length: frames }, (_, n) => {
    const picture = Buffer.alloc(WIDTH * HEIGHT * 1.5, 128);
    for (let at = 0; at < WIDTH * HEIGHT; at++) {
      const x = at % WIDTH;
      const y = Math.floor(at / WIDTH);
      const bit = ((firstNumber + n) >> Math.floor((x * BARS) / WIDTH)) & 1;
      picture[at] = y < HEIGHT / 4 ? 40 + 170 * bit : 100 + 40 * Math.sin((x + 2 * n) / 7) * Math.cos(y / 9);
    }
    return picture;
  });
  writeFileSync(`${path}.yuv`, Buffer.concat(pictures));
  const raw = `-f rawvideo -s ${WIDTH}x${HEIGHT} -r 25`;
  const tone = `-f lavfi -i sine=f=440:r=48000 -t ${frames / 25} -c:a mp2 -ac 2`;
  const video = `-c:v mpeg2video -g 12 -bf 2 -b:v 2M -maxrate 4M -bufsize 1835k -aspect 16:9 -threads 1`;
  ffmpeg(
    ...raw.split(' '),
    '-i',
    `${path}.yuv`,
    ...`${tone} ${video} -timecode ${timecode} -f mpegts`.split(' '),
    path,
  );
  return path;
}

/** Runs in the page. */
function installBarReader(bars) {
  window.numberOn = (canvas) => {
    const line = canvas.getContext('2d').getImageData(0, canvas.height >> 3, canvas.width, 1).data;
    const bit = (bar) => Number(line[4 * Math.floor(((bar + 0.5) * canvas.width) / bars) + 1] > 128);
    return Array.from({ length: bars }, (_, bar) => bit(bar) << bar).reduce((sum, value) => sum + value);
  };
}

/** A person at the console. `complaints` gathers the page's errors, and its requests to anywhere but this machine. */
export class User {
  complaints = [];

  static async arrive() {
    const user = new User();
    user.browser = await chromium.launch({ executablePath: CHROMIUM, args: ['--disable-gpu', '--disable-quic'] });
    const page = await user.browser.newPage({ viewport: { width: 1280, height: 760 } });
    page.setDefaultTimeout(60_000);
    page.on(
      'console',
      (message) => message.type() === 'error' && user.complaints.push(`${message.text()} ${message.location().url}`),
    );
    page.on('pageerror', (error) => user.complaints.push(error.message));
    page.on(
      'request',
      (request) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()) || user.complaints.push(request.url()),
    );
    page.on('dialog', (dialog) => dialog.accept());
    await page.addInitScript(installBarReader, BARS);
    return Object.assign(user, { page });
  }

  sees = (text) => this.page.getByText(text).first().waitFor();
  click = (name) => this.page.getByRole('button', { name, exact: true }).click();
  field = (label) => this.page.getByLabel(label, { exact: true });
  panel = (name) => this.page.getByRole('region', { name, exact: true });

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  async goToTimecode(text) {
    await this.page.keyboard.type(text);
    await this.press('Enter');
  }

  async openAsset(name) {
    await this.press('g', 'l');
    await this.page.getByRole('link', { name, exact: true }).click();
    await this.page.locator('canvas[data-frame]').waitFor();
  }

  /** The number in the canvas's pixels, once the player says that it shows a frame. */
  async numberAt(frame) {
    return this.page.locator(`canvas[data-frame="${frame}"]`).evaluate((canvas) => window.numberOn(canvas));
  }

  async drop(path) {
    const dataTransfer = await this.page.evaluateHandle(
      ([name, base64]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
        return transfer;
      },
      [basename(path), readFileSync(path, 'base64')],
    );
    await this.page.dispatchEvent('main', 'dragover', { dataTransfer });
    await this.sees('Drop to add');
    await this.page.dispatchEvent('main', 'drop', { dataTransfer });
  }

  async download(control) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), control.click()]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  /** The id of the job whose page is open, or is about to be. */
  async jobId() {
    await this.page.waitForURL(/#\/jobs\/.+/);
    return this.page.url().split('/').at(-1);
  }
}
