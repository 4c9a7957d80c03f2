import { type ReactNode, useEffect, useState } from 'react';
import { takeFiles } from '../library/take-files.js';

const holdsFiles = (event: DragEvent): boolean => !!event.dataTransfer?.types.includes('Files');

/** Takes files that are dropped anywhere on the console. */
export function DropZone(): ReactNode {
  const [hovering, setHovering] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    window.addEventListener(
      'dragover',
      (event) => {
        if (!holdsFiles(event)) return;
        event.preventDefault();
        setHovering(true);
      },
      listening,
    );
    window.addEventListener('dragleave', (event) => event.relatedTarget ?? setHovering(false), listening);
    window.addEventListener(
      'drop',
      (event) => {
        if (!holdsFiles(event)) return;
        event.preventDefault();
        setHovering(false);
        takeFiles([...(event.dataTransfer as DataTransfer).files]);
      },
      listening,
    );
    return () => listening.abort();
  }, []);
  return (
    hovering && (
      <div className="drop-zone">
        <h2>Drop to add</h2>
        <p>Media and logos go to the library; an EDL opens in the edit.</p>
      </div>
    )
  );
}
