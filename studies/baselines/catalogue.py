"""Each baseline, set as near to WEKA's defaults as its library allows."""

from typing import Any, NamedTuple

from mlxtend.classifier import OneRClassifier
from sklearn.ensemble import AdaBoostClassifier, BaggingClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import KBinsDiscretizer, MinMaxScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from wittgenstein import RIPPER

from studies.baselines.kstar import KStar
from studies.baselines.part import Part


class Baseline(NamedTuple):
    classifier: Any  # has `fit` and `predict`
    implementation: str


def baselines(seed: int) -> dict[str, Baseline]:
    def tree(**options: Any) -> DecisionTreeClassifier:
        return DecisionTreeClassifier(criterion="entropy", random_state=seed, **options)

    perceptron = MLPClassifier(
        (28,),
        "logistic",
        solver="sgd",
        learning_rate_init=0.3,
        momentum=0.2,
        batch_size=32,
        max_iter=500,
        random_state=seed,
    )
    bins = KBinsDiscretizer(20, encode="ordinal", quantile_method="averaged_inverted_cdf")
    return {
        "naive_bayes": Baseline(GaussianNB(), "scikit-learn"),
        "mlp": Baseline(make_pipeline(MinMaxScaler((-1, 1)), perceptron), "scikit-learn"),
        "kstar": Baseline(KStar(), "ours"),
        "adaboost_m1": Baseline(
            AdaBoostClassifier(n_estimators=10, random_state=seed),
            "scikit-learn's SAMME, which is M1 for two classes",
        ),
        "bagging": Baseline(
            BaggingClassifier(tree(min_samples_leaf=2), 10, random_state=seed),
            "scikit-learn, with CART trees as a stand-in for REPTree",
        ),
        "one_r": Baseline(
            make_pipeline(bins, _OneR()),
            "mlxtend, with 20 quantiles as a stand-in for Holte's bins",
        ),
        "part": Baseline(Part(), "ours"),
        "j48": Baseline(
            tree(min_samples_leaf=2, ccp_alpha=0.002), "stand-in: scikit-learn's pruned CART tree"
        ),
        "random_tree": Baseline(tree(max_features="log2"), "scikit-learn"),
        "jrip": Baseline(_Ripper(random_state=seed), "wittgenstein's RIPPER, on deciles"),
        "svm": Baseline(make_pipeline(MinMaxScaler(), SVC(kernel="linear")), "scikit-learn"),
    }


class _OneR(OneRClassifier):
    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "prediction_dict_")


class _Ripper(RIPPER):
    def fit(self, inputs: Any, classes: Any) -> None:
        super().fit(inputs, classes, pos_class=1)
