import { type ReactNode, useState } from 'react';
import { useWindowEvent } from '../common/index.js';
import { takeFiles } from '../library/take-files.js';

const holdsFiles = (event: DragEvent): boolean => !!event.dataTransfer?.types.includes('Files');

/** Takes files that are dropped anywhere on the console. */
export function DropZone(): ReactNode {
  const [hovering, setHovering] = useState(false);
  useWindowEvent('dragover', (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    setHovering(true);
  });
  useWindowEvent('dragleave', (event) => {
    if (!event.relatedTarget) setHovering(false);
  });
  useWindowEvent('drop', (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    setHovering(false);
    takeFiles([...(event.dataTransfer as DataTransfer).files]);
  });
  return (
    hovering && (
      <div className="drop-zone">
        <h2>Drop to add</h2>
        <p>Media and logos go to the library; an EDL opens in the edit.</p>
      </div>
    )
  );
}
