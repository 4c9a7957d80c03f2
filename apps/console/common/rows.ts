import { useKeys } from './keys.js';

/** The up and down arrows move the focus among the links marked `row-link`. */
export function useRowKeys(): void {
  const move = (step: number) => (): void => {
    const links = [...document.querySelectorAll<HTMLElement>('.row-link')];
    const row = document.activeElement?.closest('tr');
    const at = links.findIndex((candidate) => row?.contains(candidate));
    links[at < 0 ? 0 : at + step]?.focus();
  };
  useKeys({ arrowdown: move(1), arrowup: move(-1) });
}
