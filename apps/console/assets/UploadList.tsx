import type { ReactNode } from 'react';
import { dropUpload, uploads } from '../api/index.js';
import { capitalise, formatSize, IconButton, Progress, useStore } from '../common/index.js';

export function UploadList(): ReactNode {
  const list = useStore(uploads);
  if (!list.length) return null;
  return (
    <ul className="uploads" aria-label="Uploads">
      {list.map(({ id, file, status, sentBytes, error = '' }) => (
        <li key={id}>
          <b className="clipped">{file.name}</b>
          {status === 'failed' ? (
            <span className="fault" role="alert">
              {capitalise(error)}
            </span>
          ) : (
            <Progress share={sentBytes / (file.size || 1)} label={`Upload of ${file.name}`} />
          )}
          <span className="dim">
            {status === 'waiting' && 'Waiting'}
            {status === 'sending' && `${formatSize(sentBytes)} of ${formatSize(file.size)}`}
          </span>
          <IconButton
            icon="close"
            label={`${status === 'failed' ? 'Dismiss' : 'Cancel'} ${file.name}`}
            onClick={() => dropUpload(id)}
          />
        </li>
      ))}
    </ul>
  );
}
