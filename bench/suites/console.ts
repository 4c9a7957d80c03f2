// The viewer in headless Chromium, drawing in software, against a service on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, type Page } from 'playwright-core';
import type { Asset } from '../../apps/api/contract.js';
import { cached, FFMPEG, quoted, type Row, scratch, shell, type Suite } from '../harness.js';

const CLIP_SECONDS = 60;
const PLAY_SECONDS = 8;
const SEEKS = 40;

interface Service {
  url: string;
  stop(): Promise<unknown>;
}

async function startService(data: string): Promise<Service> {
  const args = ['dist/molecast.js', 'serve', '--data', data, '--port', '0'];
  const env = { ...process.env, MOLECAST_LOG_LEVEL: 'error' };
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const stop = (): Promise<unknown> => {
    child.kill();
    return exited;
  };
  for await (const line of createInterface(child.stdout)) {
    const url = /listening on (\S+)$/.exec(line)?.[1];
    if (url) return { url, stop };
  }
  throw new Error('the service did not start');
}

async function ingest({ url }: Service, path: string): Promise<Asset> {
  let asset = (await (await fetch(`${url}/v1/assets`, { method: 'POST', body: readFileSync(path) })).json()) as Asset;
  while (asset.status === 'ingesting') {
    await sleep(200);
    asset = (await (await fetch(`${url}/v1/assets/${asset.id}`)).json()) as Asset;
  }
  if (asset.status !== 'ready') throw new Error(`the ingest failed: ${asset.error}`);
  return asset;
}

/**
 * From the Enter of a typed position until the browser has drawn that frame. No two seeks share a range of the proxy.
 */
async function seeking(page: Page, frames: number): Promise<Row> {
  const times: number[] = [];
  for (let n = 0; n < SEEKS; n++) {
    const frame = Math.floor((((n * 17) % SEEKS) + 0.5) * (frames / SEEKS));
    await page.keyboard.type(`#${frame}`);
    const timing = await page.locator('canvas').evaluateHandle((canvas) => ({
      done: new Promise<number>((resolve) =>
        window.addEventListener(
          'keydown',
          ({ timeStamp }) => {
            new MutationObserver((_, observer) => {
              observer.disconnect();
              requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
            }).observe(canvas, { attributeFilter: ['data-frame'] });
          },
          { once: true, capture: true },
        ),
      ),
    }));
    await page.keyboard.press('Enter');
    times.push(await timing.evaluate(({ done }) => done));
    await page.locator(`canvas[data-frame="${frame}"]`).waitFor();
  }
  times.sort((a, b) => a - b);
  const note = `the slowest of ${SEEKS}: ${times[SEEKS - 1].toFixed(0)} ms`;
  return { name: 'seek to a frame not yet fetched', ours: `${times[SEEKS / 2].toFixed(0)} ms`, note };
}

async function playing(page: Page, name: string, keys: string[]): Promise<Row> {
  for (const key of keys) await page.keyboard.press(key);
  const paints = await page.locator('canvas').evaluate(async (canvas, milliseconds) => {
    const seen: { time: number; frame: number }[] = [];
    const observer = new MutationObserver(() =>
      seen.push({ time: performance.now(), frame: Number(canvas.dataset.frame) }),
    );
    observer.observe(canvas, { attributeFilter: ['data-frame'] });
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
    observer.disconnect();
    return seen;
  }, PLAY_SECONDS * 1000);
  const first = paints[0];
  const last = paints[paints.length - 1];
  const rate = (1000 * (paints.length - 1)) / (last.time - first.time);
  const passed = Math.abs(last.frame - first.frame) + 1;
  return {
    name,
    ours: `${rate.toFixed(1)} frames a second`,
    note: `${passed - paints.length} of ${passed} frames skipped`,
  };
}

export const suite: Suite = async function* () {
  const sources = '-f lavfi -i testsrc2=s=720x576:r=25,noise=alls=12:allf=t -f lavfi -i sine=r=48000';
  const coding = '-c:v mpeg2video -b:v 6M -g 12 -bf 2 -c:a mp2 -ac 2';
  const clip = cached('console.ts', (output) => `${FFMPEG} ${sources} -t ${CLIP_SECONDS} ${coding} ${quoted(output)}`);
  shell(`${quoted(process.execPath)} node_modules/vite/bin/vite.js build apps/console --logLevel warn`);
  const executablePath = process.env.MOLECAST_CHROMIUM ?? shell('command -v chromium').toString().trim();
  const data = scratch(`console-${process.pid}`);
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  let service: Service | undefined;
  try {
    service = await startService(data);
    const asset = await ingest(service, clip);
    const page = await browser.newPage({ viewport: { width: 1360, height: 820 } });
    const open = async (address: string): Promise<void> => {
      await page.goto('about:blank');
      await page.goto(address);
      await page.locator('canvas[data-frame]').waitFor();
    };
    const viewer = `${service.url}/#/assets/${asset.id}`;
    await open(viewer);
    yield await seeking(page, CLIP_SECONDS * 25);
    await open(viewer);
    yield await playing(page, 'play 576p25 with sound', ['l']);
    yield await playing(page, 'play in reverse', ['End', 'j']);
  } finally {
    await browser.close();
    await service?.stop();
    rmSync(data, { recursive: true, force: true });
  }
};
