// One sitting at the console, in Chromium, against a real service. Each test goes on from the one before.
import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import sharp from 'sharp';
import { serve, stopProcessesAfterAll, until } from '../service/harness.js';
import { describeNeeding, ffmpeg, molecast, scratchFolder } from '../support/environment.js';
import { buildConsoleIfStale, CHROMIUM, HEIGHT, makeNumberedClip, User, WIDTH } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const FIRST = 'first.ts';
const SECOND = `second ${MARKUP}.ts`;
const SECOND_NUMBER = 1000;

stopProcessesAfterAll();
const scratch = scratchFolder();

describeNeeding('Chromium (on the PATH, or set MOLECAST_CHROMIUM)', CHROMIUM, 'the console', () => {
  let server, user, page;
  const assetNamed = async (name) => (await server.api.get('/v1/assets')).items.find((asset) => asset.name === name);
  const facts = async (panel) => (await user.panel(panel).innerText()).replace(/\s+/g, ' ');
  const overlay = () => page.getByRole('img', { name: 'Macroblocks', exact: true });

  beforeAll(async () => {
    buildConsoleIfStale();
    makeNumberedClip(scratch(FIRST), 0, '10:00:00:00');
    makeNumberedClip(scratch(SECOND), SECOND_NUMBER, '02:00:00:00');
    await sharp({ create: { width: 48, height: 32, channels: 4, background: '#f0f' } })
      .png()
      .toFile(scratch('logo.png'));
    [server, user] = await Promise.all([
      serve(scratch('data'), ['--threads', 1], { MOLECAST_LEASE_SECONDS: '30' }),
      User.arrive(),
    ]);
    page = user.page;
    await page.goto(server.api.url);
  });
  afterEach(() => expect(user.complaints.splice(0)).toEqual([]));
  afterAll(() => user?.browser.close());

  test('takes files that are chosen or dropped, describes them and finds them', async () => {
    await user.sees('The library is empty');
    await page.locator('input[type=file]').setInputFiles([scratch(FIRST), scratch('logo.png')]);
    await user.drop(scratch(SECOND));
    const row = (name) => page.getByRole('row').filter({ hasText: name });
    await row(FIRST).getByText('352×288p25 16:9').waitFor();
    await row(SECOND).getByText('02:00:00:00').waitFor();
    expect(await row(FIRST).innerText()).toMatch(/MPEG-2 4:2:0.*10:00:00:00\s+00:00:03:00/s);
    expect(
      await row(FIRST)
        .locator('img')
        .evaluate((image) => image.decode().then(() => image.naturalWidth)),
    ).toBeGreaterThan(0);

    await user.press('/');
    await page.keyboard.type('<IMG');
    await user.sees(/^1 asset$/);
    expect(await page.locator('.row-link').allInnerTexts()).toEqual([SECOND]);
  });

  test('shows the very frame that is stepped to, typed or scrubbed to, with its index entry', async () => {
    await page.reload();
    await user.sees('3 assets');
    await user.openAsset(FIRST);
    expect(await user.numberAt(0)).toBe(0);
    const screen = await page.locator('canvas').boundingBox();
    expect(screen.width / screen.height).toBeCloseTo(16 / 9, 1);

    await user.press('Shift+ArrowRight', 'ArrowRight', 'ArrowRight', 'ArrowLeft');
    expect(await user.numberAt(26)).toBe(26);
    await user.goToTimecode('10:00:02:11');
    expect(await user.numberAt(61)).toBe(61);
    await page.keyboard.down('k');
    await user.press('j', 'j');
    await page.keyboard.up('k');
    expect(await user.numberAt(59)).toBe(59);
    await user.press('End');
    expect(await user.numberAt(74)).toBe(74);

    const bar = await page.getByRole('slider').boundingBox();
    await page.mouse.move(bar.x + bar.width - 5, bar.y + 20);
    await page.mouse.down();
    await page.mouse.move(bar.x + (bar.width * 13.5) / 75, bar.y + 20, { steps: 5 });
    await page.mouse.up();
    expect(await user.numberAt(13)).toBe(13);
    const entry = await server.api.get(`/v1/assets/${(await assetNamed(FIRST)).id}/index?frame=13`);
    await user.panel('Index entry').getByText('10:00:00:13').waitFor();
    expect(await facts('Index entry')).toContain(
      `Picture ${entry.type} Byte offset ${entry.offset.toLocaleString('en')}`,
    );

    await user.goToTimecode('11:00:00:00');
    await user.sees('11:00:00:00 is outside 10:00:00:00 to 10:00:02:24');
  });

  test('plays with sound, and in reverse', async () => {
    await page.locator('canvas').evaluate((canvas) => {
      window.painted = [];
      const note = () =>
        window.painted.push({
          frame: Number(canvas.dataset.frame),
          number: window.numberOn(canvas),
          level: Number(document.querySelector('.meter').ariaValueNow),
        });
      new MutationObserver(note).observe(canvas, { attributeFilter: ['data-frame'] });
    });
    const playTo = async (key, frame) => {
      await user.press(key);
      await user.numberAt(frame);
      await page.locator('[aria-label^=Play][aria-pressed=true]').waitFor({ state: 'detached' });
      const painted = await page.evaluate(() => window.painted.splice(0));
      expect(painted.map(({ number }) => number)).toEqual(painted.map((shown) => shown.frame));
      return painted;
    };
    const forward = await playTo('l', 74);
    expect(forward).toEqual(forward.toSorted((a, b) => a.frame - b.frame));
    // The tone is at 1/8 of full scale, and 3 dB less in each of two channels.
    expect(Math.abs(Math.max(...forward.map(({ level }) => level)) + 21)).toBeLessThanOrEqual(1);
    const backward = await playTo('j', 0);
    expect(backward.length).toBeGreaterThan(2);
    expect(backward).toEqual(backward.toSorted((a, b) => b.frame - a.frame));
  });

  test('builds an edit from marks, plans it, exports it and conforms it', async () => {
    for (const [name, start, last] of [
      [FIRST, '#5', '#54'],
      [SECOND, '#10', '#69'],
    ]) {
      await user.openAsset(name);
      await user.goToTimecode(start);
      await user.press('i');
      await user.goToTimecode(last);
      await user.press('o', 'e');
    }
    await user.press('g', 'e');
    await user.field('Transition into clip 2').selectOption('dissolve');
    await page.locator('.timeline[aria-valuemax="97"] .recode').first().waitFor();
    expect(await page.locator('.timeline .copy').count()).toBeGreaterThan(1);
    const [, copied] = /Copy (\d+) frames/.exec(await user.field('Plan').innerText());

    const { bytes } = await user.download(page.getByRole('button', { name: 'Export CMX 3600' }));
    expect(
      bytes
        .toString()
        .split('\r\n')
        .filter((line) => /^\d/.test(line))
        .map((line) => line.replace(/ +/g, ' ')),
    ).toEqual([
      '001 FIRST AA/V C 10:00:00:05 10:00:01:18 10:00:00:00 10:00:01:13',
      '002 FIRST AA/V C 10:00:01:18 10:00:01:18 10:00:01:13 10:00:01:13',
      '002 SECOND_I AA/V D 012 02:00:00:10 02:00:02:20 10:00:01:13 10:00:03:23',
    ]);

    const expectTheEdit = async () => {
      for (const [frame, number] of [
        [37, 42],
        [0, 5],
        [50, SECOND_NUMBER + 22],
        [97, SECOND_NUMBER + 69],
      ]) {
        await user.goToTimecode(`#${frame}`);
        expect(await user.numberAt(frame)).toBe(number);
      }
    };
    await expectTheEdit();
    await user.click('Conform');
    const id = await user.jobId();
    await overlay().waitFor();
    await expectTheEdit();
    const { pictures } = await server.api.get(`/v1/jobs/${id}/report`);
    expect(pictures.filter(({ fresh, refitted }) => !fresh && !refitted).length).toBeGreaterThanOrEqual(Number(copied));
    await user.goToTimecode('#44');
    await user.numberAt(44);
    expect(await facts('This frame')).toContain('Cloned 0 0%');
    const download = await user.download(page.getByRole('link', { name: /^Download/ }));
    expect(download.bytes.equals(await server.api.output(id))).toBe(true);
  });

  test('puts a logo where it is dragged, and the report shows its macroblocks there', async () => {
    await user.openAsset(FIRST);
    await page.getByRole('link', { name: 'Add a logo…' }).click();
    await page.locator('img.original:visible').waitFor();
    expect(await page.locator('.safe').count()).toBe(2);
    const screen = await page.locator('canvas').boundingBox();
    const logo = await user.field('Logo position').boundingBox();
    expect(logo.width / logo.height).toBeCloseTo(48 / 32, 1);
    await page.mouse.move(logo.x + 4, logo.y + 4);
    await page.mouse.down();
    await page.mouse.move(screen.x + (64 / WIDTH) * screen.width + 4, screen.y + (160 / HEIGHT) * screen.height + 4, {
      steps: 3,
    });
    await page.mouse.up();
    await user.press('Shift+ArrowDown');
    await user.field('In').fill('10:00:01:00');
    await user.press('Enter');
    await user.click('Insert the logo');

    const id = await user.jobId();
    await overlay().waitFor();
    const report = await server.api.get(`/v1/jobs/${id}/report`);
    expect(report).toMatchObject({ area: { x: 64, y: 176, width: 33, height: 32 }, from: '10:00:01:00', frames: 50 });
    await user.goToTimecode('#36');
    expect(await user.numberAt(36)).toBe(36);
    const treatmentAt = (x, y) =>
      overlay().evaluate(
        (svg, point) => [...svg.children].find((path) => path.isPointInFill(point)).getAttribute('fill'),
        { x: x / 16, y: y / 16 },
      );
    expect([await treatmentAt(72, 184), await treatmentAt(300, 24)]).toEqual(['url(#fresh)', 'url(#cloned)']);
    expect(await facts('This frame')).toContain(`Fresh ${report.pictures[36].fresh} `);
    expect(await facts('Whole programme')).toContain(`Cloned ${report.macroblocks.cloned.toLocaleString('en')} `);
    expect(await page.locator('svg.plot').count()).toBe(3);
  });

  test("shows a dropped list's faults by line, and plans it once it is mended and bound", async () => {
    const list = (transition, sourceOut) =>
      [
        `TITLE: ${MARKUP}`,
        `* ${MARKUP}`,
        '001  FIRST   V  C  10:00:00:00 10:00:01:00 01:00:00:00 01:00:01:00',
        `002  TAPE9   V  ${transition}  ${sourceOut} 01:00:01:00 01:00:02:00`,
      ].join('\r\n');
    writeFileSync(scratch('cut.edl'), `\ufeff${list('Q', '02:00:01:00 02:00:02:00')}`, 'utf16le');
    await user.drop(scratch('cut.edl'));
    await user
      .panel('Check')
      .getByRole('button', { name: /Line 4.*Event 002 needs a reel, channels and a transition/ })
      .click();
    const selected = await user.field('EDL').evaluate((box) => box.value.slice(box.selectionStart, box.selectionEnd));
    expect(selected).toMatch(/^002 .* 01:00:02:00$/);
    expect(await page.getByRole('button', { name: 'Conform' }).isDisabled()).toBe(true);

    await user.field('EDL').fill(list('C', '02:00:01:00 02:00:02:00'));
    await user.sees('No asset is bound to TAPE9');
    expect(await user.field('Asset for reel FIRST').inputValue()).toBe((await assetNamed(FIRST)).id);
    await user.field('Asset for reel TAPE9').selectOption({ label: SECOND });
    await user.sees(/Copy \d+ frames/);
    await page.getByRole('slider').press('End');
    expect(await user.numberAt(49)).toBe(SECOND_NUMBER + 49);

    await user.field('EDL').fill(list('C', '02:00:08:00 02:00:09:00'));
    await user
      .panel('Check')
      .getByRole('button', { name: /Line 4.*Event 002 needs reel TAPE9/ })
      .waitFor();
    expect(user.complaints.splice(0)).toEqual([expect.stringMatching(/status of 4\d\d.*\/v1\/plans$/)]);
    await user.click('Close the EDL');
    await user.sees(/Copy \d+ frames/);
  });

  test('opens an edit that the first release stored', async () => {
    const stored = `{"title":"Kept","clips":[{"assetId":"${(await assetNamed(FIRST)).id}",
      "name":"first.ts","reel":null,
      "video":{"frameRate":{"numerator":25,"denominator":1},"dropFrame":false,"startTimecode":"10:00:00:00",
      "timecodeJumps":[],"frames":75},
      "in":7,"out":30,"dissolveFrames":0}]}`;
    await page.evaluate((text) => localStorage.setItem('molecast.edit.1', text), stored);
    await page.reload();
    expect(await user.numberAt(0)).toBe(7);
    expect([await user.field('Title').inputValue(), await user.field('Out of clip 1').inputValue()]).toEqual([
      'Kept',
      '10:00:01:05',
    ]);
    await user.sees(/Copy \d+ frame/);
  });

  test('conforms the marked pictures of a feed at 10 pictures a second', async () => {
    const raw = `-r 10 -f rawvideo -s ${WIDTH}x${HEIGHT}`.split(' ');
    ffmpeg(...raw, '-i', scratch(`${FIRST}.yuv`), '-frames:v', 20, scratch('slow.y4m'));
    await server.api.ingest(readFileSync(scratch('slow.y4m')), { name: 'slow.y4m' });
    await user.click('Clear');
    await user.openAsset('slow.y4m');
    await user.goToTimecode('#13');
    await user.press('i', 'ArrowRight', 'ArrowRight', 'ArrowRight', 'o', 'e', 'g', 'e');
    const expectTheMarks = async () => {
      expect(await user.numberAt(0)).toBe(13);
      await user.press('End');
      expect(await user.numberAt(9)).toBe(16);
    };
    await user.sees(/Recode 10 frames/);
    await expectTheMarks();
    await user.click('Conform');
    await overlay().waitFor();
    await expectTheMarks();
  });

  test("lists an asset's damage, and goes to it", async () => {
    const whole = readFileSync(scratch(FIRST));
    const { offset } = await server.api.get(`/v1/assets/${(await assetNamed(FIRST)).id}/index?frame=36`);
    const lost = offset - (offset % 188) + 10 * 188;
    const damaged = await server.api.ingest(Buffer.concat([whole.subarray(0, lost), whole.subarray(lost + 188)]), {
      name: 'off-air.ts',
    });
    expect(damaged.damagedFrames).toBeGreaterThan(0);
    await user.openAsset('off-air.ts');
    await user
      .panel('Damage')
      .getByRole('button', { name: /10:00:01:11/ })
      .click();
    await page.locator('canvas[data-frame="36"]').waitFor();
  });

  test('plays the output of a job that has no macroblocks to show, beside its figures', async () => {
    const { id } = await server.api.post('/v1/jobs', {
      type: 'decode',
      assetId: (await assetNamed(FIRST)).id,
      plain: true,
    });
    await page.goto(`${server.api.url}/#/jobs/${id}`);
    await user.panel('Video').waitFor();
    await user.numberAt(0);
    await user.goToTimecode('#9');
    expect([await user.numberAt(9), await facts('Video')]).toEqual([
      9,
      expect.stringContaining('Width 352 Height 288 Frames 75'),
    ]);
  });

  test("offers the transcode's own options, checks them as the job does, and sends them by their names", async () => {
    await page.goto(`${server.api.url}/#/transcode/${(await assetNamed(FIRST)).id}`);
    const start = page.getByRole('button', { name: 'Transcode', exact: true });
    await page.getByText('More options').click();
    await user.field('GOP').fill('0');
    await user.sees('GOP takes a whole number from 1 to 300, not 0');
    expect(await start.isDisabled()).toBe(true);
    await user.field('GOP').fill('6');
    await user.field('Variable bit rate').check();
    await user.field('Constant bit rate').check();
    await user.sees('Constant bit rate cannot go with Variable bit rate');
    expect(await start.isDisabled()).toBe(true);
    await user.field('Constant bit rate').uncheck();
    await user.field('Bit rate').fill('700k');
    await page.getByRole('combobox', { name: 'Effort' }).selectOption('Fast');
    await user.field('Format').selectOption('Video only');
    await start.click();
    const { request } = await server.api.get(`/v1/jobs/${await user.jobId()}`);
    expect(request).toMatchObject({ bitrate: 700_000, gop: 6, vbr: true, effort: 'fast', format: 'm2v' });
    expect(request).not.toHaveProperty('cbr');
    await overlay().waitFor();
  });

  test('follows a change and a deletion that are made elsewhere, and goes back through its pages', async () => {
    const address = `/v1/assets/${(await assetNamed('off-air.ts')).id}`;
    await user.openAsset('off-air.ts');
    await user.panel('Index entry').getByText('Byte offset').waitFor();
    await server.api.ok('PATCH', address, { name: 'renamed.ts' });
    await page.getByRole('heading', { name: 'renamed.ts' }).waitFor();
    await server.api.ok('DELETE', address);
    await user.sees('Could not load the asset');
    expect(user.complaints.splice(0)).toEqual([expect.stringMatching(/404.*\/v1\/assets\//)]);
    await page.goBack();
    await page.getByRole('link', { name: FIRST, exact: true }).waitFor();
    expect(await page.locator('.row-link').allInnerTexts()).not.toContain('renamed.ts');
    await page.goto(`${server.api.url}/#/nowhere`);
    await user.sees('There is no such page');
  });

  test('asks for a key where one is needed, and cancels and retries a transcode', async () => {
    const { id } = await assetNamed(FIRST);
    const key = molecast('keys', 'create', 'desk', '--data', scratch('data')).stdout.trim();
    await page.goto('about:blank');
    await server.stop();
    // With no threads, jobs stay queued.
    server = await serve(scratch('data'), ['--threads', 0], { MOLECAST_REQUIRE_KEYS: 'true' });
    await page.goto(`${server.api.url}/#/transcode/${id}`);
    await user.field('API key').fill('wrong');
    await user.click('Sign in');
    await user.sees('That key is not known');
    expect(user.complaints.splice(0)).toEqual([expect.stringMatching(/401.*\/v1\/session$/)]);
    await user.field('API key').fill(key);
    await user.click('Sign in');

    await page.getByRole('radio', { name: /dvb-sd/ }).check();
    await user.click('Transcode');
    const job = `/v1/jobs/${await user.jobId()}`;
    const api = server.api.with({ authorization: `Bearer ${key}` });
    expect((await api.get(job)).request).toMatchObject({ type: 'transcode', assetId: id, preset: 'dvb-sd' });
    await user.sees('Waiting for a worker');
    await user.click('Cancel');
    await user.sees('The job was cancelled');
    await user.press('g', 'j');
    await page.getByRole('table').getByRole('button', { name: 'Retry' }).click();
    await page.getByRole('table').getByText('Queued').waitFor();
    await until('the job to be queued', async () => (await api.get(job)).status === 'queued');

    // The request is held back, to show that the pages which fetch with the key have closed before it is withdrawn.
    let held;
    await page.route('**/v1/session', (route) => (held = route), { times: 1 });
    await user.click('Sign out');
    await user.field('API key').waitFor();
    await until('the request to sign out', () => held);
    await Promise.all([page.waitForResponse((response) => response.request().method() === 'DELETE'), held.continue()]);
    await page.reload();
    await user.field('API key').waitFor();
  });
});
