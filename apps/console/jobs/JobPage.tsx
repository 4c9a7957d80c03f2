import type { ReactNode } from 'react';
import { type Job, useLiveItem } from '../api/index.js';
import { Await, capitalise, Empty, Failed, formatCount, link, Parent } from '../common/index.js';
import { ReportView } from '../report/ReportView.js';
import { describeProgress, JobActions, JobStatus, Segments } from './job-parts.js';

function Underway({ job }: { job: Job }): ReactNode {
  const count = (letter: string): string => formatCount(job.segments.split(letter).length - 1);
  return (
    <div className="state underway">
      <h2>{describeProgress(job)}</h2>
      <Segments job={job} />
      {job.segments.length > 1 && (
        <p>
          Segments: {count('d')} done, {count('r')} running, {count('w')} waiting
        </p>
      )}
    </div>
  );
}

function JobBody({ job }: { job: Job }): ReactNode {
  if (job.status === 'completed') return <ReportView job={job} />;
  if (job.status === 'failed') return <Failed title="The job failed" reason={job.error ?? ''} />;
  if (job.status === 'cancelled') {
    return (
      <Empty title="The job was cancelled">
        <p>What it had written is removed.</p>
      </Empty>
    );
  }
  return <Underway job={job} />;
}

export function JobPage({ id }: { id: string }): ReactNode {
  return (
    <Await loaded={useLiveItem('job', id)} what="the job">
      {(job) => (
        <>
          <div className="bar">
            <Parent page="jobs" />
            <h1 className="clipped">{job.name}</h1>
            <span className="tag">{capitalise(job.type)}</span>
            <span className="grows">
              <JobStatus job={job} />
            </span>
            {job.outputAssetId && (
              <a className="button" href={link('assets', job.outputAssetId)}>
                Open the output
              </a>
            )}
            <JobActions job={job} />
          </div>
          <JobBody job={job} />
        </>
      )}
    </Await>
  );
}
