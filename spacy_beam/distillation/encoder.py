"""A Hugging Face encoder that gives a vector for each word or each character, at any length."""

import warnings
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers
from tokenizers import Tokenizer
from torch import Tensor, nn

from ..errors import SettingError
from ..files import write_text
from .batches import Window, by_length, windows

# Pieces to a call. More would only fall out of the processor's cache.
CALL_PIECES = 1024

_WIDEST = 512
# A longer word, such as a URL, loses pieces from its middle.
_FIRST_PIECES, _LAST_PIECES = 8, 4
# Settings that may have an entry for each layer.
_PER_LAYER = ("layer_types", "mlp_layer_types", "attention_window")
_CONFIG, _TOKENIZER = "config.json", "tokenizer.json"
# Treebanks and plain text often differ in these, and some encoders know only one of the two.
_PLAIN = str.maketrans("“”‘’。\u3000\xa0\n", "\"\"''.   ") | {
    code: code - 0xFEE0 for code in range(ord("！"), ord("～") + 1)
}


def plain(text: str) -> str:
    """The text with ASCII for curly and full-width characters. Offsets stay as they were."""
    return text.translate(_PLAIN)


class Reading(NamedTuple):
    """Some texts, a state for each of their pieces, and the row of each character's state."""

    texts: Sequence[str]
    states: Tensor
    rows: Tensor

    def words(self, forms: Iterable[str]) -> Tensor:
        """A row for each word, from its first character and its last. They spell the texts."""
        solid = self.rows[torch.tensor([not each.isspace() for each in "".join(self.texts)])]
        sizes = (len("".join(form.split())) for form in forms)
        edges = torch.tensor([0, *accumulate(sizes)])
        rows = torch.cat([solid, self.rows[-1:]])  # The last word may be white space alone.
        return (self.states[rows[edges[:-1]]] + self.states[rows[edges[1:] - 1]]) / 2


class _RowScaled(nn.Module):
    """A layer that sees each piece at one scale. A few have values that would drown the rest."""

    def __init__(self, layer: nn.Linear) -> None:
        super().__init__()
        self.layer, self.bias = layer, layer.bias
        layer.register_parameter("bias", None)

    def forward(self, inputs: Tensor) -> Tensor:
        scales = inputs.amax(-1, keepdim=True).clamp(min=1)
        outputs: Tensor = self.layer(inputs / scales).mul_(scales)
        return outputs if self.bias is None else outputs.add_(self.bias)


class Encoder(nn.Module):
    def __init__(self, model: transformers.PreTrainedModel, tokenizer: Tokenizer) -> None:
        super().__init__()
        self.model, self.tokenizer = model, tokenizer
        self.size: int = model.config.hidden_size
        self.layers: int = model.config.num_hidden_layers
        if hasattr(model, "pooler"):
            model.pooler = None  # type: ignore[assignment]
        embeddings = model.get_input_embeddings().requires_grad_(False)
        # Added to each word's first piece, since Chinese pieces do not show where words begin.
        self.word_start = nn.Parameter(torch.zeros(embeddings.weight.shape[1]))

        tokenizer.no_padding()
        tokenizer.no_truncation()
        tokenizer.encode_special_tokens = True  # In a text, `<s>` is three characters.
        sample = tokenizer.encode("a")
        self._specials = [
            piece
            for piece, is_special in zip(sample.ids, sample.special_tokens_mask, strict=True)
            if is_special
        ]
        self._opening = sample.special_tokens_mask.index(0)
        self._blank = sample.ids[self._opening]
        # RoBERTa spends two of its positions on padding.
        positions = getattr(model.config, "max_position_embeddings", _WIDEST) - 2
        self._width = min(positions, _WIDEST) - len(self._specials)
        self._word_pieces = lru_cache(2**16)(self._cut_word)

    @classmethod
    def pretrained(cls, name: str, layers: int | None) -> "Encoder":
        """From a folder, or the hub's `NAME` or `NAME@REVISION`, with its first `layers` only."""
        source, _, revision = (name, "", "") if Path(name).exists() else name.partition("@")
        how: dict[str, Any] = {"revision": revision or "main", "trust_remote_code": False}
        transformers.logging.set_verbosity_error()  # It would list every weight that is left out.
        transformers.logging.disable_progress_bar()
        try:
            config = transformers.AutoConfig.from_pretrained(source, **how)
            if config.is_encoder_decoder:
                raise ValueError("It has a decoder too.")
            depth = config.num_hidden_layers
            config.num_hidden_layers = kept = min(layers or depth, depth)
            for key in _PER_LAYER:
                if isinstance(values := vars(config).get(key), list | tuple):
                    setattr(config, key, values[:kept])
            tokenizer = transformers.AutoTokenizer.from_pretrained(source, **how)
            model = transformers.AutoModel.from_pretrained(source, config=config, **how)
            encoder = cls(model.float(), tokenizer.backend_tokenizer)
        except Exception as error:  # The hub, the files and the model may each fail in any way.
            raise SettingError(
                f"--encoder {name}: this cannot be loaded. Name a text encoder such as BERT or "
                f"RoBERTa, on the Hugging Face hub or in a folder.\n{str(error).strip()}"
            ) from error
        if layers and layers > depth:
            raise SettingError(f"--layers {layers}: {name} has only {depth}. Ask for fewer.")
        return encoder

    @classmethod
    def untrained(cls, folder: Path) -> "Encoder":
        """Of the shape that `describe` wrote."""
        config = transformers.AutoConfig.from_pretrained(folder, trust_remote_code=False)
        model = transformers.AutoModel.from_config(config, trust_remote_code=False)
        return cls(model.float(), Tokenizer.from_file(str(folder / _TOKENIZER)))

    def describe(self, folder: Path) -> None:
        """Write all but the weights."""
        write_text(self.model.config.to_json_string(), folder / _CONFIG)
        write_text(self.tokenizer.to_str(), folder / _TOKENIZER)

    def quantise(self) -> None:
        """Multiply in eight bits from now on, which is faster. It can no longer be trained."""
        for module in list(self.model.modules()):
            for name, layer in module.named_children():
                if isinstance(layer, nn.Linear) and layer.in_features > self.size:
                    setattr(module, name, _RowScaled(layer))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # That this is to move to another package.
            by_row = {nn.Linear: torch.ao.quantization.per_channel_dynamic_qconfig}
            torch.ao.quantization.quantize_dynamic(self.model, by_row, inplace=True)

    def length(self, source: str | Sequence[str]) -> int:
        """The pieces in a text, or in a sentence's words."""
        if isinstance(source, str):
            return len(self.tokenizer.encode(plain(source)))
        return sum(len(self._word_pieces(word)) for word in source) + len(self._specials)

    def words(self, sentences: Sequence[Sequence[str]]) -> Tensor:
        """A row for each word of each sentence: the mean of its first piece and its last."""
        pieces = [[self._word_pieces(word) for word in sentence] for sentence in sentences]
        edges = torch.tensor([0, *accumulate(map(len, chain.from_iterable(pieces)))])
        states = self._run([list(chain.from_iterable(each)) for each in pieces], edges[:-1])
        return (states[edges[:-1]] + states[edges[1:] - 1]) / 2

    def characters(self, texts: Sequence[str]) -> Reading:
        rows: list[list[int]] = []
        owners, before = [], 0
        for text in texts:
            cut = self.tokenizer.encode(plain(text), add_special_tokens=False)
            starts = [start for start, _ in cut.offsets[1:]]
            owners.append(before + np.searchsorted(starts, np.arange(len(text)), side="right"))
            rows.append(cut.ids or [self._blank])
            before += len(rows[-1])
        states = self._run(rows, torch.arange(0))
        return Reading(texts, states, torch.from_numpy(np.concatenate(owners)))

    def _cut_word(self, word: str) -> list[int]:
        cut = self.tokenizer.encode(" " + plain(word), add_special_tokens=False)
        # A piece for the space alone would say no more than `word_start` does.
        pieces = [piece for piece, (_, end) in zip(cut.ids, cut.offsets, strict=True) if end > 1]
        del pieces[_FIRST_PIECES:-_LAST_PIECES]
        return pieces or [self._blank]

    def _run(self, rows: list[list[int]], word_starts: Tensor) -> Tensor:
        """The last layer's state at each piece, one row after another."""
        pieces = torch.tensor([*chain.from_iterable(rows), *self._specials])
        inputs = self.model.get_input_embeddings()(pieces)
        inputs[word_starts] += self.word_start
        bounds = pairwise(accumulate(map(len, rows), initial=0))
        views = [view for start, end in bounds for view in windows(start, end, self._width)]
        calls = by_length(views, lambda view: view.width, CALL_PIECES)
        states, places = zip(*(self._call(inputs, call) for call in calls), strict=True)
        return torch.cat(states)[torch.cat(places).argsort()]

    def _call(self, inputs: Tensor, views: list[Window]) -> tuple[Tensor, Tensor]:
        """The states that these windows stand for, and their places among the inputs."""
        specials = range(len(inputs) - len(self._specials), len(inputs))
        opening, closing = specials[: self._opening], specials[self._opening :]
        rows = [torch.tensor([*opening, *range(v.left, v.right), *closing]) for v in views]
        places = nn.utils.rnn.pad_sequence(rows, batch_first=True, padding_value=-1)
        output = self.model(inputs_embeds=inputs[places], attention_mask=(places >= 0).long())
        _, starts, ends, _ = torch.tensor(views).T[..., None]
        is_kept = (starts <= places) & (places < ends)
        return output.last_hidden_state[is_kept], places[is_kept]
