// Finds which file imports which. Paths are from the project's root, with forward slashes.
import { posix, relative, sep } from 'node:path';
import ts from 'typescript';

export const projectPath = (root, file) => relative(root, file).replaceAll(sep, '/');

/** The file that a specifier names, or undefined for a package. A .tsx file is named .ts: only its place matters. */
function resolve(file, specifier) {
  if (specifier.startsWith('#')) return `libs/${specifier.slice(1)}/index.ts`;
  if (!specifier.startsWith('.')) return undefined;
  return posix.join(posix.dirname(file), `${specifier.replace(/\.js$/, '')}.ts`);
}

function asImport(node) {
  if (ts.isImportDeclaration(node)) {
    return { name: node.moduleSpecifier, kind: node.importClause?.isTypeOnly ? 'type' : 'static' };
  }
  if (ts.isExportDeclaration(node)) return { name: node.moduleSpecifier, kind: node.isTypeOnly ? 'type' : 'static' };
  if (ts.isImportTypeNode(node)) return { name: node.argument.literal, kind: 'type' };
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
    return { name: node.arguments[0], kind: 'dynamic' };
  }
  return {};
}

/** A file's imports from the project, each as `{ from, to, kind, specifier, position }`. */
export function importsOf(from, text) {
  const source = ts.createSourceFile(from, text, ts.ScriptTarget.Latest);
  const imports = [];
  function visit(node) {
    const { name, kind } = asImport(node);
    const to = name && ts.isStringLiteralLike(name) && resolve(from, name.text);
    if (to) imports.push({ from, to, kind, specifier: name.text, position: name.getStart(source) });
    ts.forEachChild(node, visit);
  }
  visit(source);
  return imports;
}

/** An ESLint rule that reports each import for which `faultOf(anImport, root)` has a message. */
export function importRule(faultOf) {
  return {
    meta: { type: 'problem' },
    create: (context) => ({
      Program() {
        const { cwd, filename, sourceCode } = context;
        for (const anImport of importsOf(projectPath(cwd, filename), sourceCode.text)) {
          const message = faultOf(anImport, cwd);
          if (message) context.report({ loc: sourceCode.getLocFromIndex(anImport.position), message });
        }
      },
    }),
  };
}
