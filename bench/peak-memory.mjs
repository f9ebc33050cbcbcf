// Loaded before a command, to report its peak memory as it exits.
import { writeSync } from "node:fs";

process.on("exit", () => writeSync(2, `peak kilobytes: ${process.resourceUsage().maxRSS}\n`));
