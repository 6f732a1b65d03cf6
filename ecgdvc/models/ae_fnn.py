"""Autoencoder codes and RR intervals into a small network, after Zaorálek et al. 2018.

docs/papers.md cites the paper and lists each departure from it.
"""

from typing import Any

from torch import nn

from ecgdvc.core.labels import CLASSES
from ecgdvc.models.base import Run
from ecgdvc.models.parts.autoencoder import (
    ENCODED_WIDTH,
    AutoencoderFeatures,
    Encoder,
    dense_block,
    fit_encoder,
    rmsprop,
    segments_and_intervals,
)
from ecgdvc.models.parts.network_model import Labelled, NetworkModel, outputs_of
from ecgdvc.training.schedule import GradientDescent


class AeFnnTraining(GradientDescent):
    autoencoder: GradientDescent


class AeFnn(NetworkModel[AutoencoderFeatures, AeFnnTraining]):
    features_schema = AutoencoderFeatures
    train_schema = AeFnnTraining
    extract = staticmethod(segments_and_intervals)
    network: Any

    def build(self) -> nn.Module:
        hidden = *dense_block(ENCODED_WIDTH, 32), *dense_block(32, 16)
        return nn.Sequential(Encoder(), nn.Sequential(*hidden, nn.Linear(16, len(CLASSES))))

    def learn(self, train: Labelled, validation: Labelled | None, run: Run) -> None:
        from ecgdvc.training.minibatch import Classification, fit_minibatches

        settings = self.train_settings
        encoder, classifier = self.network
        fit_encoder(encoder, train, validation, settings.autoencoder, run)
        encoded = outputs_of(encoder, train[0]), train[1]
        held_out = (outputs_of(encoder, validation[0]), validation[1]) if validation else None
        optimizer = rmsprop(classifier, settings)
        objective = Classification(classifier)
        fit_minibatches(objective, optimizer, encoded, held_out, settings, run, anneal=True)


MODEL = AeFnn
