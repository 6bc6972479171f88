// Uploading a model that was trained elsewhere.

import { addCard, isStopped } from "../cards.js";
import { element, setText } from "../dom.js";
import { robot } from "../robot.js";

export default function ({ upload_bytes }) {
  const about = element("p", { className: "hint" });
  const outcome = element("p", { className: "good", role: "status" });
  const file = element("input", { id: "model-file", type: "file", accept: ".brm", hidden: true });
  let uploaded = null; // the model's name, or "" while it is on its way

  file.onchange = async () => {
    const [chosen] = file.files;
    if (!chosen) return;
    uploaded = "";
    const reply = chosen.size > upload_bytes
      ? { error: `A model may have at most ${upload_bytes >> 20} MB. Check that this is the .brm file, and not a recording.` }
      : await send(chosen);
    file.value = "";
    uploaded = reply.model?.name ?? null;
    robot.refuse(reply.error ?? null);
  };
  addCard({
    slot: "library",
    title: "Upload a model",
    children: [about, file, element("button", { onclick: () => file.click() }, "Choose a .brm file"), outcome],
    enabled: (status) => isStopped(status) && uploaded !== "",
    draw: ({ wearer, model }) => {
      setText(about, `It is checked, kept for ${wearer}, and made the active model.`);
      setText(outcome, uploaded === "" ? "Uploading…" : uploaded && uploaded === model?.name ? `✓ ${uploaded} is now the active model.` : "");
    },
  });
}

async function send(file) {
  try {
    const response = await fetch(`/api/upload?${new URLSearchParams({ name: file.name })}`, { method: "POST", body: file });
    return await response.json();
  } catch {
    return { error: "The model did not arrive. Check the connection, and upload it again." };
  }
}
