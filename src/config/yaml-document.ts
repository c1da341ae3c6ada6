import { Composer, type CST, type Document, Lexer, type LineCounter, Parser, YAMLParseError } from "yaml";
import { MAX_DEPTH } from "../common/nesting.js";

/** The parser's stack also holds the document, and the scalar that it is reading. */
const MAX_STACK = MAX_DEPTH + 2;

/** The library's `parseDocument`, except that it stops where nesting gets too deep, and calls `tooDeep`. */
export function parseYamlDocument(
  text: string,
  lineCounter: LineCounter,
  tooDeep: (offset: number) => never,
): Document {
  const parser = new Parser(lineCounter.addNewLine);
  function* tokens(): Generator<CST.Token> {
    lineCounter.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_STACK) tooDeep(parser.offset);
    }
    yield* parser.end();
  }
  const composer = new Composer({ merge: true, uniqueKeys: false, logLevel: "error" });
  const [document, second] = composer.compose(tokens(), true, text.length);
  if (second)
    document.errors.push(new YAMLParseError([second.range[0], second.range[1]], "MULTIPLE_DOCS", ""));
  return document;
}
