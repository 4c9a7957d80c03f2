// Refuses `const [a, b] = [x, y]`, which is two statements written as one. A swap cannot be written as two.
export const tupleAssignment = {
  meta: { type: 'suggestion' },
  create(context) {
    const membersOf = ({ elements }) => elements.map((element) => context.sourceCode.getText(element)).sort();
    function check(pattern, value) {
      if (pattern.type !== 'ArrayPattern' || value?.type !== 'ArrayExpression') return;
      if (value.elements.some((element) => element?.type === 'SpreadElement')) return;
      const isSwap = membersOf(pattern).join() === membersOf(value).join();
      if (!isSwap) context.report({ node: pattern, message: 'Give each value a statement of its own.' });
    }
    return {
      VariableDeclarator: ({ id, init }) => check(id, init),
      AssignmentExpression: ({ left, right }) => check(left, right),
    };
  },
};
