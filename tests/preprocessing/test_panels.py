"""Long panels in every transformer, and PanelSplit."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import skops.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.model_selection import KFold, TimeSeriesSplit, cross_val_score
from sklearn.pipeline import make_pipeline

from sklm import EstimationWarning, FractionalDifferencer, LogSquaredReturns, MemoryFeatures, RollingMemory
from sklm.model_selection import PanelSplit
from sklm.preprocessing import HARFeatures

DAYS = pd.date_range("2021-01-01", periods=120, name="date")
CUT = DAYS[80]
TIMES = {
    "whole": DAYS,
    "twin": DAYS,
    "late": DAYS[25:],
    "early": DAYS[:60],
    "holed": DAYS.delete([30, 31, 95]),
    "weekdays": DAYS[DAYS.day_of_week < 5].delete(11),
}
RNG = np.random.default_rng(0)
SERIES = {
    name: pd.DataFrame(level + level * RNG.normal(size=(len(times), 2)), times, ["u", "v"])
    for level, (name, times) in enumerate(TIMES.items(), 1)
}
SERIES["twin"].iloc[[3, 90], 1] = np.nan
PANEL = pd.concat(SERIES, names=["id"])
WITH_NEW = pd.concat(SERIES | {"new": SERIES["whole"][90:] + 40}, names=["id"])

LAYOUTS = {
    "id, date": lambda panel: (panel, "auto"),
    "date, id": lambda panel: (panel.swaplevel().sort_index(), "auto"),
    "shuffled": lambda panel: (panel.sample(frac=1, random_state=0), "id"),
    "id column": lambda panel: (panel.reset_index("id").sort_index(kind="stable"), "id"),
    "both columns": lambda panel: (panel.reset_index()[["u", "date", "v", "id"]][::-1], "id"),
}
KEEPING_HISTORY = [
    FractionalDifferencer(0.4),
    FractionalDifferencer([1.0, 0.7], window=6),
    FractionalDifferencer(),
    RollingMemory(window=20, step=3),
    HARFeatures((1, 4)),
]
layouts = st.sampled_from(list(LAYOUTS.values()))
keeping_history = st.sampled_from(KEEPING_HISTORY).map(clone)
transformers = st.sampled_from([*KEEPING_HISTORY, LogSquaredReturns()]).map(clone)


def dates(data):
    return data.index.get_level_values("date") if "date" in data.index.names else pd.Index(data["date"])


def split(data, cut=CUT):
    return data[dates(data) < cut], data[dates(data) >= cut]


def tidy(out):
    """Any layout as (id, date) rows in order."""
    flat = out.reset_index(drop=out.index.names == [None])
    return flat.set_index(["id", "date"]).sort_index()


@given(transformers, layouts)
def test_a_panel_equals_its_series_one_at_a_time(transformer, layout):
    data, group = layout(PANEL)
    train, test = split(data)
    fitted = clone(transformer).set_params(group=group).fit(train)
    for part in (train, test):
        found = fitted.transform(part)
        assert found.index.equals(part.index)
        assert found.columns.tolist() == fitted.get_feature_names_out().tolist()
        for name, rows in tidy(part).groupby("id"):
            wanted = transformer.fit(split(SERIES[name])[0]).transform(rows.droplevel("id"))
            assert_allclose(tidy(found).loc[name, wanted.columns], wanted, atol=1e-12)


@given(transformers, st.sampled_from(list(TIMES)), st.integers(81, 119), st.sampled_from([5.0, 1e12, np.nan]))
def test_nothing_depends_on_a_later_row(transformer, name, day, change):
    train, test = split(PANEL)
    is_later = dates(test) >= DAYS[day]
    changed = test.add(np.where(is_later & (test.index.get_level_values("id") == name), change, 0), axis=0)
    transformer.set_params(pooled=day % 2 == 0).fit(train)
    assert_allclose(
        transformer.transform(changed)[~is_later], transformer.transform(test[~is_later]), atol=1e-9
    )


@given(transformers, st.sampled_from(list(TIMES)))
def test_nothing_depends_on_another_series(transformer, name):
    is_other = PANEL.index.get_level_values("id") != name
    changed = PANEL.mul(np.where(is_other, 1, RNG.normal(size=len(PANEL))), axis=0)
    wanted = transformer.fit_transform(PANEL[is_other])
    assert_frame_equal(transformer.fit_transform(changed)[is_other], wanted)


@given(st.sampled_from(KEEPING_HISTORY[:3]).map(clone), layouts)
def test_inverse_undoes_transform(differencer, layout):
    data, group = layout(PANEL)
    differencer.set_params(group=group).fit(split(data)[0])
    for part in (*split(data), data):
        assert_frame_equal(differencer.inverse_transform(differencer.transform(part)), part, rtol=1e-8)


@given(keeping_history, layouts)
def test_update_extends_each_history_and_admits_new_series(transformer, layout):
    data, group = layout(WITH_NEW)
    train, test = split(data)
    middle, last = split(test, DAYS[103])
    transformer.set_params(group=group, pooled=isinstance(transformer, FractionalDifferencer)).fit(train)
    wanted = split(transformer.transform(test), DAYS[103])[1]
    assert_frame_equal(transformer.update(middle).transform(last), wanted, rtol=1e-9)
    assert set(transformer.groups_) == set(transformer.calendar_.index) == {*TIMES, "new"}


def test_a_failed_update_appends_nothing():
    train, test = split(PANEL)
    differencer = FractionalDifferencer(0.4).fit(train)
    state = pickle.dumps(differencer)
    with pytest.raises(ValueError, match="series 'whole' of X changes a known value"):
        differencer.update(pd.concat([test, train.loc[["whole"]].tail(1) + 1]))
    assert pickle.dumps(differencer) == state


def test_pooled_d_is_the_median_estimate_or_the_largest_that_a_test_needs():
    walks = PANEL.groupby("id").cumsum() - PANEL.groupby("id").transform("mean").groupby("id").cumsum()
    for d, pool in [("auto", "median"), ("pp", "max")]:
        own, shared = (FractionalDifferencer(d, pooled=pooled).fit(walks).d_ for pooled in (False, True))
        assert own["u"].nunique() > 1
        assert_allclose(shared, np.tile(own.agg(pool), (len(TIMES), 1)))
    offsets = LogSquaredReturns(pooled=True).fit(PANEL).offset_
    assert_allclose(offsets.loc["late"], 0.02 * PANEL.groupby("id").var(ddof=0).median())


@pytest.mark.parametrize("transformer", KEEPING_HISTORY[3:], ids=repr)
def test_pooled_windows_are_the_mean_over_series(transformer):
    own = clone(transformer).fit_transform(PANEL)
    wanted = own.groupby("date").transform("mean").where(own.notna())
    assert_frame_equal(clone(transformer).set_params(pooled=True).fit_transform(PANEL), wanted)


def test_a_new_series_takes_the_pooled_d_and_starts_from_its_first_value():
    train, test = split(WITH_NEW)
    differencer = FractionalDifferencer().fit(train)
    with pytest.warns(EstimationWarning, match="such as 'new', had no training rows"):
        found = differencer.transform(test).loc[["new"]]
    alone = FractionalDifferencer(differencer.d_.median(), center="first")
    assert_allclose(found, alone.fit_transform(test.loc["new"]), atol=1e-12)
    with pytest.warns(EstimationWarning, match="no training rows"):
        with pytest.raises(ValueError, match="series 'new' of X is known"):
            differencer.inverse_transform(found)
        differencer.update(test.loc[["new"]][:1])
    assert_allclose(differencer.inverse_transform(found), test.loc[["new"]])


def test_series_too_short_for_an_estimate_borrow_one_with_a_single_warning():
    with pytest.warns(
        EstimationWarning, match=r"'u' of series 'new'.*too short.*holds for at least 1 more"
    ) as caught:
        d = FractionalDifferencer().fit(split(WITH_NEW, DAYS[93])[0]).d_
    assert len(caught) == 1
    assert_allclose(d.loc["new"], d.drop("new").median())


def test_a_series_listed_days_ago_takes_the_calendar_of_the_panel():
    old = SERIES["weekdays"]
    panel = pd.concat({"old": old, "young": old["2021-03-18":]}, names=["id"])
    train, test = split(panel, pd.Timestamp("2021-03-23"))  # Thursday, Friday and Monday show no calendar
    found = FractionalDifferencer(0.4, center=None).fit(train).transform(test).loc["young"]
    assert_allclose(
        found, FractionalDifferencer(0.4, center=None).fit_transform(old["2021-03-18":].values)[3:]
    )


def test_rows_without_times_follow_one_another():
    stacked = PANEL.loc[["whole", "late"]].sort_index(level="date").reset_index().drop(columns="date")
    differencer = FractionalDifferencer(0.4, center=None, group="id")
    found = differencer.fit(stacked[:150]).transform(stacked[150:]).query("id == 'late'")
    wanted = FractionalDifferencer(0.4, center=None).fit_transform(SERIES["late"])
    assert_allclose(found[["u", "v"]], wanted.tail(len(found)))


def test_other_forms_of_keys_give_the_same_numbers():
    panel = PANEL.loc[["whole", "late", "holed"]]
    wanted, flat = HARFeatures((3,)).fit_transform(panel), panel.reset_index()
    forms = [
        (flat.assign(date=flat["date"].dt.strftime("%Y-%m-%d")), "id"),
        (flat.assign(date=flat["date"].dt.date, id=flat["id"].astype("category")), "id"),
        (flat.assign(date=flat["date"].dt.to_period("D")).set_index(["date", "id"]), "auto"),
        (flat.assign(date=flat["date"].dt.day_of_year).set_index(["id", "date"]), "auto"),
        (flat.assign(date=flat["date"].dt.day_of_year).rename(columns={"date": "ds"}), "id"),
        (flat.assign(date=flat["date"].dt.strftime("%Y%m%d").astype(int)), "id"),
        (flat.assign(date=flat["date"].dt.strftime("%d/%m/%Y")), "id"),
        (
            flat.assign(date=flat["date"].dt.day_of_year, id=flat["id"].factorize()[0]).set_index(
                ["date", "id"]
            ),
            1,
        ),
        (
            flat.assign(kind=flat["id"].str[1:], id=flat["id"].str.len()).set_index(["kind", "date", "id"]),
            "auto",
        ),
        (flat.assign(kind=flat["id"].str[1:], id=flat["id"].str.len()), ["id", "kind"]),
        (pl.from_pandas(flat.assign(date=flat["date"].dt.tz_localize("Asia/Tokyo"))), "id"),
    ]
    for data, group in forms:
        found = HARFeatures((3,), group=group).fit_transform(data)
        assert type(found) is type(data)
        assert_allclose(found["v_mean_3"], wanted["v_mean_3"])
    assert_frame_equal(HARFeatures((3,)).fit_transform(panel["v"]).to_frame(), wanted[["v_mean_3"]])


@pytest.mark.parametrize("transformer", [FractionalDifferencer(), LogSquaredReturns()], ids=repr)
def test_a_fitted_panel_can_be_stored_and_fitted_again(transformer):
    train, test = split(PANEL)
    wanted, data = transformer.fit(train).transform(test), skops.io.dumps(transformer)
    opened = skops.io.loads(data, trusted=skops.io.get_untrusted_types(data=data))
    assert_frame_equal(pickle.loads(pickle.dumps(opened)).transform(test), wanted)
    assert_frame_equal(
        opened.fit(SERIES["late"]).transform(SERIES["late"]), clone(opened).fit_transform(SERIES["late"])
    )


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("cls", [FractionalDifferencer, RollingMemory, LogSquaredReturns, HARFeatures])
def test_a_duplicate_pair_is_named(cls, layout):
    data, group = layout(pd.concat([PANEL, PANEL.loc[["late"]].iloc[[7]]]))
    with pytest.raises(ValueError, match="duplicate rows for series 'late' of X at 2021-02-02"):
        cls(group=group).fit(data)


@pytest.mark.parametrize(
    ("data", "group", "message"),
    [
        (PANEL, "ticker", "'ticker' is neither a column nor an index level"),
        (PANEL, None, "MultiIndex"),
        (PANEL.to_numpy(), "id", "needs a data frame"),
        (PANEL.reset_index("id"), "auto", "pass group='id'"),
        (PANEL.droplevel("id"), "auto", "If X is a panel, pass group="),
        (
            PANEL.reset_index().mask(lambda frame: frame == "late"),
            "id",
            "'id' of X is missing at position 240",
        ),
        (PANEL.reset_index().assign(paid=DAYS[0]), "id", "several columns of dates"),
        (PANEL[:4].set_axis(pd.MultiIndex.from_product([[1, 2], [1, 2]])), "auto", "unclear which is time"),
        (PANEL.assign(u=np.nan), "auto", "column 'u' of series 'early' of X is too short"),
    ],
)
def test_errors_name_the_cause(data, group, message):
    with pytest.raises(ValueError, match=message):
        FractionalDifferencer(group=group).fit(data)


def test_transform_needs_the_form_given_to_fit():
    differencer = FractionalDifferencer(0.4).fit(PANEL)
    with pytest.raises(ValueError, match="fitted on a panel, but X is not"):
        differencer.transform(SERIES["late"])
    with pytest.raises(ValueError, match="same order"):
        differencer.transform(PANEL[["v", "u"]])
    with pytest.warns(EstimationWarning, match="None of the series"):
        differencer.transform(PANEL.rename(index={name: code for code, name in enumerate(TIMES)}))


def test_a_shuffled_fold_is_refused():
    train, test = next(KFold(5, shuffle=True, random_state=0).split(PANEL))
    with pytest.raises(ValueError, match="shuffled split"):
        FractionalDifferencer(0.4).fit(PANEL.iloc[train]).transform(PANEL.iloc[test])


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_memory_features_describe_each_series_of_a_long_frame(layout):
    data, group = layout(PANEL)
    found = MemoryFeatures(tests=["lo"], group=group).fit_transform(data)
    wanted = MemoryFeatures(tests=["lo"]).fit_transform(PANEL["v"].unstack().sort_index())
    assert found.index.equals(wanted.index)
    assert_allclose(found[["v_d", "v_hurst", "v_lo_statistic"]], wanted)


def test_memory_features_still_read_a_wide_frame_by_rows():
    index = pd.MultiIndex.from_product([["ann"], [1, 2]], names=["subject", "trial"])
    assert MemoryFeatures(tests=[]).fit_transform(SERIES["whole"].T.set_axis(index)).index.equals(index)


@given(layouts, st.integers(2, 5), st.integers(0, 9), st.sampled_from([None, 7]), st.sampled_from([None, 20]))
def test_panel_split_is_time_series_split_on_the_labels(layout, n_splits, gap, test_size, max_train_size):
    data, sizes = layout(PANEL)[0], {"gap": gap, "test_size": test_size, "max_train_size": max_train_size}
    wanted = [
        [np.flatnonzero(dates(data).isin(DAYS[part])) for part in fold]
        for fold in TimeSeriesSplit(n_splits, **sizes).split(DAYS)
    ]
    splitter = PanelSplit(n_splits, **sizes)
    for folds in (splitter.split(data), splitter.split(np.zeros(len(data)), groups=dates(data))):
        for found, fold in zip(folds, wanted, strict=True):
            assert_array_equal(found[0], fold[0])
            assert_array_equal(found[1], fold[1])


def test_panel_split_names_what_it_lacks():
    with pytest.raises(ValueError, match="finds no times"):
        next(PanelSplit().split(PANEL.reset_index(drop=True)))
    with pytest.raises(ValueError, match="120 distinct times, too few"):
        next(PanelSplit(2, gap=100).split(PANEL))
    years = pd.DataFrame({"year": [2002, 2000, 2001, 2000]})
    assert next(PanelSplit(2, time="year").split(years))[0].tolist() == [1, 3]


def test_a_pipeline_is_cross_validated_with_a_gap_and_a_late_listing():
    X = WITH_NEW.dropna()
    model = make_pipeline(FractionalDifferencer(0.0, center=None), Ridge(1e-9))
    with pytest.warns(EstimationWarning, match="leave out [2-4] time step"):
        scores = cross_val_score(model, X, X["u"] - 2 * X["v"], cv=PanelSplit(3, gap=2), error_score="raise")
    assert_allclose(scores, 1)
