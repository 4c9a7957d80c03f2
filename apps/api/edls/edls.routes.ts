import { Controller, Inject, Req, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import type { z } from 'zod';
import { type EdlRow, Edls, MediaStore } from '#catalog';
import { resolveTimeline } from '#edl';
import { formatFrameRate, parseFrameRate } from '#timecode';
import { CheckedQuery, Id, wholeBody } from '../http/input.js';
import { presentPage } from '../http/page.js';
import { HttpError } from '../http/problem.js';
import { Route } from '../http/route.js';
import { DownloadQuery, type Page } from '../http/schemas.js';
import { sendFile } from '../http/send-file.js';
import { EdlReader, faultyEdl } from './edl-reader.js';
import { Edl, EDL_EXAMPLE, EdlQuery, EdlSummary, PageQuery } from './edls.schemas.js';

/** Some 40,000 events. Lists are parsed on the event loop, so the command line's limit would be too high. */
const MAX_EDL_BYTES = 4 * 2 ** 20;

function presentEdlSummary({ id, name, createdAt }: EdlRow): EdlSummary {
  return { id, name, createdAt: createdAt.toISOString() };
}

@ApiTags('EDLs')
@Controller('v1/edls')
export class EdlRoutes {
  constructor(
    @Inject(Edls) private readonly edls: Edls,
    @Inject(MediaStore) private readonly media: MediaStore,
    @Inject(EdlReader) private readonly lists: EdlReader,
  ) {}

  @Route('POST', 'Check and store a CMX 3600 or OpenTimelineIO list', {
    takes: 'text/plain',
    examples: { cmx3600: EDL_EXAMPLE },
    gives: Edl,
    status: 201,
  })
  async create(@CheckedQuery(EdlQuery) query: z.output<typeof EdlQuery>, @Req() request: Request): Promise<Edl> {
    const given = query.rate === undefined ? undefined : parseFrameRate(query.rate);
    if (query.rate !== undefined && !given) throw new HttpError(400, 'rate: must read like 25, 29.97 or 30000/1001');
    const content = await wholeBody(request, MAX_EDL_BYTES);
    const edl = await this.lists.read(content, given);
    const faults = edl.faults.length ? edl.faults : resolveTimeline(edl).faults;
    if (faults.length) throw faultyEdl(query.name, faults);
    return this.present(await this.edls.create(query.name, formatFrameRate(edl.rate), content));
  }

  @Route('GET', 'List the EDLs', { lists: EdlSummary })
  async list(@CheckedQuery(PageQuery) paging: z.output<typeof PageQuery>): Promise<Page<EdlSummary>> {
    return presentPage(await this.edls.list(paging), presentEdlSummary);
  }

  @Route('GET :id', 'An EDL, with its reels as they would be bound now', { gives: Edl })
  async get(@Id() id: string): Promise<Edl> {
    return this.present(await this.edls.get(id));
  }

  @Route('GET :id/content', 'The list as it was sent', { gives: 'text/plain' })
  async content(
    @Id() id: string,
    @CheckedQuery(DownloadQuery) query: { download?: boolean },
    @Res() response: Response,
  ): Promise<void> {
    const { edls, media } = this;
    const { name } = await edls.get(id);
    await sendFile(response, media.edl(id), 'text/plain', query.download ? name : undefined);
  }

  @Route('DELETE :id', 'Delete it; 409 while a job needs it')
  remove(@Id() id: string): Promise<void> {
    return this.edls.remove(id);
  }

  private async present(row: EdlRow): Promise<Edl> {
    const edl = await this.lists.readStored(row);
    const { bound, missing } = await this.lists.bindReels(edl);
    const { warnings } = resolveTimeline(edl);
    const events = edl.events.map((event) => ({ ...event }));
    return {
      ...presentEdlSummary(row),
      title: edl.title,
      rate: row.rate,
      events,
      warnings,
      reels: Object.fromEntries(bound),
      missing,
    };
  }
}
