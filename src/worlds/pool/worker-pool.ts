import { Worker } from "node:worker_threads";
import { type ErrorReason, errorFor, ServerUnavailableError } from "../../common/errors.js";
import type { Report } from "../../robot/status.js";
import type { Errors, Group } from "../group.js";
import type { WorldSource } from "../spec/catalogue.js";
import { rowCount, type Table } from "../table.js";

export type WorkerRequest = { readonly group: number } & (
  | { readonly method: "create"; readonly id: string; readonly optionsJson: string; readonly table: Table }
  | { readonly method: keyof Group; readonly args: unknown[] }
);

export interface WorkerReply {
  readonly call: number;
  readonly result?: unknown;
  readonly failure?: { readonly message: string; readonly reason?: ErrorReason };
}

/** Far more than the worlds need. With a limit below 2 GB, V8 collects closed worlds much sooner. */
const HEAP_LIMIT = { maxOldGenerationSizeMb: 1024 };

/** Threads for private worlds, each started when first needed. One that crashes takes only its own worlds with it. */
export class WorkerPool {
  readonly size: number;
  readonly #source: WorldSource;
  readonly #report: Report;
  #threads: WorldThread[] = [];
  #lastGroup = 0;

  constructor(source: WorldSource, size: number, report: Report) {
    this.size = size;
    this.#source = source;
    this.#report = report;
  }

  /** Makes one group for each table, each on a different thread, the least busy first. */
  createGroups(id: string, optionsJson: string, tables: readonly Table[]): Promise<Group>[] {
    this.#threads = this.#threads.filter((thread) => thread.alive);
    const idle = (): number => this.#threads.filter((thread) => thread.worlds === 0).length;
    while (this.#threads.length < this.size && idle() < tables.length) {
      this.#threads.push(new WorldThread(this.#source, this.#report));
    }
    const threads = this.#threads.toSorted((a, b) => a.worlds - b.worlds);
    return tables.map((table, i) => threads[i].createGroup(++this.#lastGroup, id, optionsJson, table));
  }

  async close(): Promise<void> {
    await Promise.all(this.#threads.splice(0).map((thread) => thread.stop()));
  }
}

class WorldThread {
  worlds = 0;
  readonly #worker: Worker;
  readonly #pending = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  #lastCall = 0;
  #death: Error | undefined;

  constructor(source: WorldSource, report: Report) {
    this.#worker = new Worker(new URL("./world-worker.js", import.meta.url), {
      workerData: source,
      execArgv: [],
      resourceLimits: HEAP_LIMIT,
    });
    this.#worker.on("message", ({ call, result, failure }: WorkerReply) => {
      const pending = this.#pending.get(call);
      this.#pending.delete(call);
      if (failure) pending?.reject(errorFor(failure.reason, failure.message));
      else pending?.resolve(result);
    });
    const crash = (cause: string): void => {
      if (!this.alive) return;
      const message = `the thread that held these worlds crashed: ${cause}; create the environment again`;
      report({ level: "error", code: "internal", message });
      this.#die(message);
    };
    this.#worker.on("error", (error) => crash(error.message));
    this.#worker.on("exit", (code) => crash(`it exited with code ${code}`));
  }

  get alive(): boolean {
    return this.#death === undefined;
  }

  async createGroup(group: number, id: string, optionsJson: string, table: Table): Promise<Group> {
    const count = rowCount(table);
    this.worlds += count;
    try {
      await this.#call({ group, method: "create", id, optionsJson, table });
    } catch (error) {
      this.worlds -= count;
      throw error;
    }
    const forward =
      <Result>(method: keyof Group) =>
      (...args: unknown[]): Promise<Result> =>
        this.#call({ group, method, args });
    return {
      reset: (orders) => forward<Errors>("reset")(orders),
      step: forward("step"),
      view: forward("view"),
      save: forward("save"),
      restore: forward("restore"),
      readState: forward("readState"),
      change: forward("change"),
      rollout: forward("rollout"),
      peek: forward("peek"),
      kernel: forward("kernel"),
      close: async () => {
        this.worlds -= count;
        if (this.alive) await forward("close")();
      },
    };
  }

  async stop(): Promise<void> {
    this.#die("the server is shutting down");
    await this.#worker.terminate();
  }

  #call<Result>(request: WorkerRequest): Promise<Result> {
    if (this.#death) return Promise.reject(this.#death);
    return new Promise((resolve, reject) => {
      this.#pending.set(++this.#lastCall, { resolve, reject });
      this.#worker.postMessage([this.#lastCall, request]);
    });
  }

  #die(message: string): void {
    this.#death = new ServerUnavailableError(message);
    for (const { reject } of this.#pending.values()) reject(this.#death);
    this.#pending.clear();
  }
}
