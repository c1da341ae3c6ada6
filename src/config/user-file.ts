import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, visit } from "yaml";
import { decodeText } from "../common/decode-text.js";
import { InvalidArgumentError, messageOf } from "../common/errors.js";
import { checkDepth, TOO_DEEP } from "../common/nesting.js";
import { printable } from "../common/printable.js";
import { parseYamlDocument } from "./yaml-document.js";

/** Keys and list indices, from the top of a file down to one value. */
export type KeyPath = readonly PropertyKey[];

/** A YAML or JSON file whose syntax is sound and whose values are not yet checked. */
export interface UserFile {
  readonly value: Readonly<Record<string, unknown>>;
  /** Whether the file is written in braces, as JSON is. */
  readonly braced: boolean;
  /** `name:line` of a value or, if that is missing, of the nearest thing that would contain it. */
  locate(path: KeyPath): string;
}

const SYNTAX_FIXES: Readonly<Record<string, string>> = {
  MULTIPLE_DOCS: "a second document starts here; remove the --- or split the file",
  TAB_AS_INDENT: "this line is indented with a tab; use spaces",
};

/** Slips that come with pasted text, and that the parser would report by their side effects. */
const PASTE_FIXES: readonly (readonly [RegExp, string])[] = [
  [/^```/m, "this is a Markdown fence; remove the ``` lines"],
  [/^[ \t]*\/[/*]/m, "this comment is not valid YAML or JSON; remove it, or start it with #"],
  [/^[^#\n\u00a0]*\u00a0/m, "this line has a no-break space; replace it with a plain space"],
];

/** Parses YAML, and so JSON, which is a subset of it. */
export function parseUserFile(content: Uint8Array | string, fileName: string): UserFile {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const text = decodeText(content, fileName);
  const refuse = (offset: number, problem: string): never => {
    throw refusal(`${fileName}:${lineAt(offset)}`, problem);
  };

  try {
    const document = parseYamlDocument(text, lineCounter, (offset) =>
      refuse(offset, `this is ${TOO_DEEP}; check that it is the right file`),
    );
    for (const { code, message, pos } of document.errors) {
      for (const [pattern, fix] of PASTE_FIXES) {
        const match = pattern.exec(text);
        if (match) refuse(match.index, fix);
      }
      refuse(pos[0], SYNTAX_FIXES[code] ?? `not valid YAML or JSON: ${message.slice(0, 200)}`);
    }
    const root = document.contents;
    if (!isMap(root))
      return refuse(startOf(root), "found no keys; write `key: value` lines or a JSON object");
    const anchors = new Set<string | undefined>();
    visit(document, (_, node) => {
      if (isNode(node)) anchors.add(node.anchor);
      if (isAlias(node) && !anchors.has(node.source)) {
        refuse(startOf(node), `*${node.source} refers to nothing; put &${node.source} on an earlier value`);
      }
      const offsets = new Map<string, number>();
      for (const { key } of isMap(node) ? node.items : []) {
        const name = keyName(key);
        const first = offsets.get(name);
        if (first !== undefined) {
          const lines = `lines ${lineAt(first)} and ${lineAt(startOf(key))}`;
          refuse(startOf(key), `${name} is given twice, on ${lines}; remove one`);
        }
        offsets.set(name, startOf(key));
      }
    });
    const value = { ...document.toJS() };
    // Aliases add depth that the text does not show.
    checkDepth(printable(`${fileName}: a value`), value);
    return {
      value,
      braced: root.flow === true,
      locate: (path) => `${fileName}:${lineAt(offsetOf(document, path))}`,
    };
  } catch (error) {
    if (error instanceof InvalidArgumentError) throw error;
    // The library throws on runaway aliases and bad merge keys.
    throw refusal(fileName, `not valid YAML or JSON: ${messageOf(error)}`);
  }
}

/** An error of one line, in which no character from the file can act on a terminal. */
export function refusal(place: string | undefined, problem: string): InvalidArgumentError {
  return new InvalidArgumentError(printable(place === undefined ? problem : `${place}: ${problem}`));
}

function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = startOf(node);
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => keyName(key) === step) : undefined;
    const item = isSeq(node) && typeof step === "number" ? node.items[step] : undefined;
    if (!pair && !isNode(item)) break;
    offset = startOf(pair ? pair.key : item);
    node = pair ? pair.value : item;
  }
  return offset;
}

const keyName = (key: unknown): string => String(isScalar(key) ? key.value : key);
const startOf = (node: unknown): number => (isNode(node) ? (node.range?.[0] ?? 0) : 0);
