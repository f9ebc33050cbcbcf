import type * as Morph from "ts-morph";

/** The text of the engine's source files, by their paths from `src/`. */
type EngineSources = Readonly<Record<string, string>>;

/** An export of one of the engine's files. */
export interface EngineName {
  readonly file: string;
  readonly name: string;
}

type Statement = Morph.ts.Statement;
type Identifier = Morph.ts.Identifier;
type Binding = Morph.ts.Symbol;

/** What one top-level statement declares and refers to. */
interface Links {
  /** Each place that names a top-level declaration of the engine, the statement's own name included. */
  readonly mentions: readonly { readonly node: Identifier; readonly binding: Binding }[];
  /** Names that the engine does not declare, such as `Math`. */
  readonly globals: readonly string[];
}

export async function openEngine(sources: EngineSources): Promise<Engine> {
  return new Engine(await import("ts-morph"), sources);
}

/** Copies declarations out of the engine's own source, so that an emitted module has no formulas of its own. */
export class Engine {
  private readonly ts: typeof Morph.ts;
  private readonly project: Morph.Project;
  private readonly checker: Morph.ts.TypeChecker;
  private readonly links = new Map<Statement, Links>();

  constructor({ Project, ts }: typeof Morph, sources: EngineSources) {
    // Names are resolved, but no type is checked, so the standard library is not needed.
    const compilerOptions = { noLib: true, target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.Preserve };
    this.ts = ts;
    this.project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true, compilerOptions });
    for (const [path, text] of Object.entries(sources)) this.project.createSourceFile(`/${path}`, text);
    this.checker = this.project.getTypeChecker().compilerObject;
  }

  /**
   * The source of `roots` and of all that they need, without imports or exports. The roots keep their names; any other
   * declaration is renamed where its name is `taken`, or is also another's.
   */
  gather(roots: readonly EngineName[], taken: readonly string[]): string {
    const bindings = roots.map((root) => this.exported(root));
    const needed = new Set(bindings.flatMap((binding) => this.statementsOf(binding)));
    for (const statement of needed) {
      for (const { binding } of this.linksOf(statement).mentions) {
        for (const other of this.statementsOf(binding)) needed.add(other);
      }
    }
    const files = this.inOrderOfImport([...new Set([...needed].map((statement) => statement.getSourceFile()))]);
    const sections = files
      .map((file) => ({ file, statements: file.statements.filter((statement) => needed.has(statement)) }))
      .filter(({ statements }) => statements.length > 0);
    const statements = sections.flatMap((section) => section.statements);
    const names = this.nameEach(bindings, statements, taken);
    return sections
      .map(({ file, statements }) => {
        this.checkOnlyDeclares(file);
        const body = statements.map((statement) => this.print(statement, names)).join("");
        return `// --- ${file.fileName.slice(1)}\n\n${body.trim()}\n`;
      })
      .join("\n");
  }

  private exported({ file, name }: EngineName): Binding {
    const binding = this.project.getSourceFileOrThrow(`/${file}`).getSymbol()?.getExport(name)?.compilerSymbol;
    if (!binding) throw new Error(`${file} does not export ${name}.`);
    return this.unaliased(binding);
  }

  private unaliased(binding: Binding): Binding {
    const isAlias = binding.flags & this.ts.SymbolFlags.Alias;
    return isAlias ? this.checker.getAliasedSymbol(binding) : this.checker.getExportSymbolOfSymbol(binding);
  }

  /** Nothing for a local name. */
  private statementsOf({ declarations = [] }: Binding): Statement[] {
    const { ts } = this;
    return declarations.flatMap((declaration) => {
      const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
      const statement = ts.isVariableDeclaration(root) ? root.parent.parent : root;
      return statement.parent && ts.isSourceFile(statement.parent) ? [statement as Statement] : [];
    });
  }

  private linksOf(statement: Statement): Links {
    const known = this.links.get(statement);
    if (known) return known;
    const { ts, checker } = this;
    const mentions: Links["mentions"][number][] = [];
    const globals: string[] = [];
    const visit = (node: Morph.ts.Node): void => {
      ts.forEachChild(node, visit);
      if (!ts.isIdentifier(node) || this.isMember(node)) return;
      const found = ts.isShorthandPropertyAssignment(node.parent)
        ? checker.getShorthandAssignmentValueSymbol(node.parent)
        : checker.getSymbolAtLocation(node);
      const binding = found && this.unaliased(found);
      if (!binding?.declarations?.length) globals.push(node.text);
      else if (this.statementsOf(binding).length > 0) mentions.push({ node, binding });
    };
    visit(statement);
    this.links.set(statement, { mentions, globals });
    return { mentions, globals };
  }

  /** Whether a name is a property's, which no declaration can hide. */
  private isMember(node: Identifier): boolean {
    const { ts } = this;
    const { parent } = node;
    if (ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) return parent.name === node;
    return ts.isQualifiedName(parent)
      ? parent.right === node
      : ts.isBindingElement(parent) && parent.propertyName === node;
  }

  /** The order in which the files would run as modules, so that each constant and class is made before its use. */
  private inOrderOfImport(entries: readonly Morph.ts.SourceFile[]): Morph.ts.SourceFile[] {
    const seen = new Set<Morph.ts.SourceFile>();
    const visit = (file: Morph.ts.SourceFile): Morph.ts.SourceFile[] => {
      if (seen.has(file)) return [];
      seen.add(file);
      const source = this.project.getSourceFileOrThrow(file.fileName);
      const imported = [...source.getImportDeclarations(), ...source.getExportDeclarations()]
        .filter((declaration) => !declaration.isTypeOnly())
        .flatMap((declaration) => declaration.getModuleSpecifierSourceFile()?.compilerNode ?? []);
      return [...imported.flatMap(visit), file];
    };
    return entries.toSorted((a, b) => (a.fileName < b.fileName ? -1 : 1)).flatMap(visit);
  }

  /** Anything else at the top of a file would be left behind, and what it did would silently not be done. */
  private checkOnlyDeclares({ statements, fileName }: Morph.ts.SourceFile): void {
    const { ts } = this;
    const declares = (statement: Statement): boolean =>
      ts.isDeclarationStatement(statement) || ts.isVariableStatement(statement);
    if (!statements.every(declares)) throw new Error(`${fileName} has more than declarations at its top level.`);
  }

  private nameEach(
    roots: readonly Binding[],
    statements: readonly Statement[],
    taken: readonly string[],
  ): Map<Binding, string> {
    const links = statements.map((statement) => this.linksOf(statement));
    const mentions = links.flatMap((each) => each.mentions);
    const used = new Set([...taken, ...links.flatMap(({ globals }) => globals)]);
    // What is imported under another name may be hidden, under its own, by a local.
    const aliased = new Set(mentions.filter(({ node, binding }) => node.text !== binding.name).map((m) => m.binding));
    const names = new Map<Binding, string>();
    for (const binding of new Set([...roots, ...mentions.map((mention) => mention.binding)])) {
      let { name } = binding;
      if (used.has(name) || aliased.has(binding)) {
        if (roots.includes(binding)) throw new Error(`The engine's ${name} cannot keep its name.`);
        const { fileName } = this.statementsOf(binding)[0].getSourceFile();
        name += fileName.replace(/\.ts$/, "").replace(/\W/g, "_");
      }
      used.add(name);
      names.set(binding, name);
    }
    return names;
  }

  /** With the comments above it. */
  private print(statement: Statement, names: ReadonlyMap<Binding, string>): string {
    const { ts } = this;
    const edits = this.linksOf(statement).mentions.flatMap(({ node, binding }) => {
      const name = names.get(binding) ?? node.text;
      const { parent } = node;
      const isKeyToo =
        ts.isShorthandPropertyAssignment(parent) ||
        (ts.isBindingElement(parent) &&
          ts.isObjectBindingPattern(parent.parent) &&
          (parent.propertyName ?? parent.name) === node);
      const text = isKeyToo ? `${node.text}: ${name}` : name;
      return name === node.text ? [] : [{ from: node.getStart(), to: node.end, text }];
    });
    const modifiers = ts.canHaveModifiers(statement) ? ts.getModifiers(statement) : undefined;
    const exported = modifiers?.find(({ kind }) => kind === ts.SyntaxKind.ExportKeyword);
    if (exported) edits.unshift({ from: exported.getStart(), to: exported.end + 1, text: "" });

    const source = statement.getSourceFile().text;
    let [text, at] = [statement.pos === 0 ? "\n\n" : "", statement.pos];
    for (const edit of edits) [text, at] = [text + source.slice(at, edit.from) + edit.text, edit.to];
    return text + source.slice(at, statement.end);
  }
}
