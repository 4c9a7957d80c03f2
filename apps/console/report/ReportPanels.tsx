import type { ReactNode } from 'react';
import { type Job, jobUrl, timeTaken, useLiveItem } from '../api/index.js';
import { capitalise, Facts, formatCount, formatInstant, formatShare, link, Panel, Warnings } from '../common/index.js';
import { figureGroups } from './figures.js';
import { type Counts, totalOf, TREATMENTS } from './treatments.js';

const MEANINGS = {
  cloned: 'The same bits',
  refitted: 'The same modes and vectors, with a new residual',
  fresh: 'Coded anew',
};
const MOST_SOURCES = 8;

export function TreatmentTable({ counts }: { counts: Counts }): ReactNode {
  return (
    <div className="treatments">
      {TREATMENTS.map((name) => (
        <div key={name} title={MEANINGS[name]}>
          <span className="key">
            <svg viewBox="0 0 1 1" className={name}>
              <rect width={1} height={1} fill={`url(#${name})`} />
            </svg>
            {capitalise(name)}
          </span>
          <span className="dim">{formatCount(counts[name])}</span>
          <b>{formatShare(counts[name], totalOf(counts))}</b>
        </div>
      ))}
    </div>
  );
}

function Source({ id }: { id: string }): ReactNode {
  const { data, error } = useLiveItem('asset', id);
  if (!data) return <span className="dim">{error ? 'Deleted' : '…'}</span>;
  return (
    <a className="clipped" href={link('assets', id)}>
      {data.name}
    </a>
  );
}

/** What is known of a completed job without its pictures. */
export function JobPanels({ job }: { job: Job }): ReactNode {
  const { report, inputAssetIds } = job;
  const more = inputAssetIds.length - MOST_SOURCES;
  const sources = (
    <>
      {inputAssetIds.slice(0, MOST_SOURCES).map((id) => (
        <Source key={id} id={id} />
      ))}
      {more > 0 && `and ${more} more`}
    </>
  );
  const download = (
    <a href={jobUrl(job.id, 'report')} download="report.json">
      JSON
    </a>
  );
  const facts = { From: sources, Submitted: formatInstant(job.createdAt), Took: timeTaken(job) };
  return (
    <>
      {report?.macroblocks && (
        <Panel title="Whole programme">
          <TreatmentTable counts={report.macroblocks} />
        </Panel>
      )}
      <Warnings warnings={report?.warnings ?? []} />
      <Panel title="Job" aside={download}>
        <Facts facts={facts} />
      </Panel>
      {figureGroups(report ?? {}).map(({ title, figures }) => (
        <Panel key={title} title={title}>
          <div className="totals">
            <Facts facts={figures} />
          </div>
        </Panel>
      ))}
    </>
  );
}
