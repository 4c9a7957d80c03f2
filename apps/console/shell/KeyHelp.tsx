import { Fragment, type ReactNode, useRef } from 'react';
import { IconButton, useKeys } from '../common/index.js';

const GROUPS: Record<string, [keys: string[], action: string][]> = {
  Playing: [
    [['J', 'K', 'L'], 'Reverse, pause, play; again for faster'],
    [['K+J', 'K+L'], 'A frame back or on'],
    [['Space'], 'Play or pause'],
    [['←', '→'], 'A frame; with Shift, a second'],
    [['Home', 'End'], 'The first or last frame'],
    [['0–9', '+', '-', '#'], 'Type a timecode, a move or a frame number'],
    [['M'], 'Mute'],
  ],
  Marking: [
    [['I', 'O'], 'Mark in or out; with Shift, go there'],
    [['X'], 'Clear the marks'],
    [['E'], 'Add the marked frames to the edit'],
  ],
  'Moving about': [
    [['↑', '↓'], 'The row, edit, damage or change before or after'],
    [['/'], 'Search the library'],
    [['G'], 'Then L library, E edit, O logo, T transcode, J jobs'],
    [['V'], 'In a report, show or hide the macroblocks'],
    [['?'], 'This list'],
  ],
};

export function KeyHelp(): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const open = (): void => dialog.current?.showModal();
  useKeys({ '?': open });
  return (
    <>
      <button type="button" className="quiet" onClick={open}>
        Shortcuts
      </button>
      <dialog ref={dialog} aria-label="Shortcuts" closedby="any">
        <header>
          <h1>Shortcuts</h1>
          <IconButton icon="close" label="Close" onClick={() => dialog.current?.close()} />
        </header>
        {Object.entries(GROUPS).map(([title, rows]) => (
          <section key={title}>
            <h2>{title}</h2>
            <dl className="facts">
              {rows.map(([keys, action]) => (
                <Fragment key={action}>
                  <dt>
                    {keys.map((key) => (
                      <kbd key={key}>{key}</kbd>
                    ))}
                  </dt>
                  <dd>{action}</dd>
                </Fragment>
              ))}
            </dl>
          </section>
        ))}
      </dialog>
    </>
  );
}
