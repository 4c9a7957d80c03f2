// AssemblyScript allows `@inline` on a function, and TypeScript's parser does not. So Prettier sees it as a comment.
import { printers as estree } from 'prettier/plugins/estree';
import { parsers as typescript } from 'prettier/plugins/typescript';

const DECORATOR = '@inline';
const COMMENT = 'inl';

export const parsers = {
  assemblyscript: {
    ...typescript.typescript,
    astFormat: 'assemblyscript',
    preprocess: (text) => text.replace(new RegExp(`^( *)${DECORATOR}\\s+`, 'gm'), `$1/*${COMMENT}*/\n$1`),
  },
};

export const printers = {
  assemblyscript: {
    ...estree.estree,
    printComment: (path, options) =>
      path.node.value === COMMENT ? DECORATOR : estree.estree.printComment(path, options),
  },
};
