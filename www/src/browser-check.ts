// Runs before the page's own script, which an old browser may not even be able to read.
import { pageFault } from "./platform/support.ts";

const [fault, host] = [pageFault(), document.getElementById("workbench")];
if (fault && host) {
  const message = document.createElement("p");
  message.setAttribute("role", "alert");
  message.textContent = fault;
  host.appendChild(message);
}
