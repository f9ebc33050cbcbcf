/** An emitted module as JavaScript, for a page with no build step, and its types, which suit any compiler settings. */
export async function asJavaScript(module: string): Promise<{ code: string; types: string }> {
  const { ts } = await import("ts-morph");
  const compilerOptions = {
    target: ts.ScriptTarget.ES2020,
    module: ts.ModuleKind.ES2020,
    newLine: ts.NewLineKind.LineFeed,
  };
  return {
    code: ts.transpileModule(module, { compilerOptions }).outputText,
    types: ts.transpileDeclaration(module, { compilerOptions }).outputText,
  };
}
