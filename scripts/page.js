// Builds the dashboard's page, with all that it needs, so that it works offline. Run by `npm run build`.
import { writeFileSync } from "node:fs";
import { build } from "esbuild";
import { noticesOf } from "./notices.js";

const outdir = "dist/src/dashboard/public";
const { metafile } = await build({
  entryPoints: ["index.html", "main.ts", "style.css", "icon.svg"].map((name) => `src/dashboard/page/${name}`),
  loader: { ".html": "copy", ".svg": "copy" },
  outdir,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  banner: { js: "/*! Includes third-party code. Its notices are in licenses.txt. */" },
  metafile: true,
  logLevel: "warning",
});
writeFileSync(`${outdir}/licenses.txt`, noticesOf(Object.keys(metafile.inputs)));
