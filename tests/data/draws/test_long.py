"""Long tables and weights, under the headings that R's packages, pandas and the forecast hubs give them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from chaincast.errors import ChaincastError
from tests.data.draws.examples import CLEAN, DRAWS, OUTCOMES, by_outcome, cases

NUMBERED = {"y_rep[2]": 11.5, "y_rep[1]": 0.25}


def table(header, row, *more):
    """In `row`, {i} and {t} stand for a target's number and name, {d} for a draw's number and {v} for its value."""
    lines = [
        each.format(i=i + 1, t="ab"[i], d=d + 1, v=DRAWS[i, d], y=(0.25, 11.5)[i], n=3 * i + d, day=("06", "13")[i])
        for each in (row, *more)
        for d in range(3)
        for i in (1, 0)
    ]
    return "\n".join([header, *lines, ""])


HUB_HEADER = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
HUB_ROW = "2023-12-30,wk inc flu hosp,{i},2024-01-{day},06,sample,s{n},{v}"
HUB = table(HUB_HEADER, HUB_ROW, "2023-12-30,wk inc flu hosp,{i},2024-01-{day},06,quantile,0.{d},99")
TRUTH = "date,location,location_name,value\n2024-01-13,06,CA,11.5\n2024-01-06,06,CA,0.25\n2024-01-06,US,US,900\n"
ORACLE = (
    "location,target_end_date,target,output_type,output_type_id,oracle_value\n"
    "06,2024-01-06,wk inc flu hosp,cdf,5,1\n06,2024-01-06,wk inc flu hosp,quantile,NA,0.25\n"
    "06,2024-01-13,wk inc flu hosp,quantile,NA,11.5\n06,2024-01-13,wk inc flu death,quantile,NA,3\n"
)
GATHERED = table("i,.chain,.iteration,.draw,.variable,.value", "{i},1,{d},{d},y_rep,{v}", "{i},1,{d},{d},mu,{d}.5")
PREDICTED = table("x,y,.row,.chain,.iteration,.draw,.prediction", "{i}.5,{y},{i},NA,NA,{d},{v}")
LONG = {
    "spread_draws": (table("i,y_rep,.chain,.iteration,.draw", "{i},{v},1,{d},{d}"), NUMBERED, {}),
    "spread_draws of several": (table(".draw,i,mu,y_rep", "{d},{i},{n}.5,{v}"), NUMBERED, {}),
    "gather_draws": (GATHERED, NUMBERED, {}),
    "gather_draws by option": (GATHERED, "i,y\n1,0.25\n2,11.5\n", {"variable": "y_rep"}),
    "add_predicted_draws": (PREDICTED, {1: 0.25, 2: 11.5}, {}),
    "add_predicted_draws with its data": (PREDICTED, None, {"observed": "y"}),
    "posterior, pivoted": (table(".draw,name,value", "{d},y_rep[{i}],{v}"), NUMBERED, {}),
    "ggmcmc": (table("Iteration,Chain,Parameter,value", "{d},1,y_rep[{i}],{v}", "{d},1,b[{i}],7"), NUMBERED, {}),
    "scoringutils": (table("model,location,sample_id,predicted,observed", "m,{t},{d},{v},{y}"), None, {}),
    "fable": (table(".model,Quarter,.rep,.sim", "ets,2024 Q{i},{d},{v}"), {"2024Q1": 0.25, "2024Q2": 11.5}, {}),
    "melt": (table("variable,value", "{t},{v}"), OUTCOMES, {}),
    "any heading": (table("target,gdp", "{t},{v}"), OUTCOMES, {}),
    "years": (table("year,gdp", "202{i},{v}"), {2021: 0.25, 2022: 11.5}, {}),
    "pivot_longer": (table(".draw,name,value", "{d},y_rep[{i}],{v}", "{d},mu[{i}],0"), NUMBERED, {}),
    "values called draw": (table("target,draw", "{t},{v}"), OUTCOMES, {}),
    "own headings": (table("k,place,gdp", "{d},{t},{v}"), OUTCOMES, {"axes": ("draw=k",)}),
    "hub and its truth": (HUB, TRUTH, {}),
    "hub and its oracle": (HUB, ORACLE, {}),
    "hub by date": (HUB, {"2024-01-13": 11.5, "2024-01-06": 0.25}, {}),
    "one model of two": (
        table("model_id,target,draw,value", "m,{t},{d},{v}", "n,{t},{d},9"),
        OUTCOMES,
        {"where": "model_id=m"},
    ),
}


@pytest.mark.parametrize(("content", "outcomes", "options"), LONG.values(), ids=LONG)
def test_a_long_table_as_a_file_and_as_a_data_frame(content, outcomes, options):
    np.testing.assert_array_equal(by_outcome(cases(content, outcomes=outcomes, **options)), DRAWS)
    np.testing.assert_array_equal(by_outcome(cases(pd.read_csv("draws.csv"), outcomes=outcomes, **options)), DRAWS)


def test_where_given_twice_for_one_key_takes_both_values():
    outcomes, where = {"a": 0.25, "b": 11.5}, ("geo=a", "geo=B")
    in_rows = table("geo,draw,value", "{t},{d},{v}", "{t}{t},{d},9")
    in_array = xr.DataArray([*DRAWS, [9, 9, 9]], {"geo": ["a", "b", "c"]}, ("geo", "draw"), name="y")
    for source in (in_rows, in_array):
        np.testing.assert_array_equal(by_outcome(cases(source, outcomes=outcomes, where=where)), DRAWS)


def test_forecasts_of_one_date_from_two_origins_share_its_outcome():
    content = table(HUB_HEADER, HUB_ROW, HUB_ROW.replace("2023-12-30", "2023-12-23").replace("{i}", "1{i}"))
    found = cases(content, outcomes=TRUTH)
    assert found.outcomes.tolist() == [11.5, 0.25] * 2 and len(set(found.targets)) == 4


@pytest.mark.parametrize("value", ["value", "gdp"])
def test_places_with_their_own_numbers_for_their_draws_are_not_pooled(value):
    content = table(f"location,horizon,sample_id,{value}", "{i},1,{n},{v}", "{i},2,{n},{v}")
    found = cases(content, outcomes="location,horizon,y\n1,1,1\n2,1,2\n1,2,3\n2,2,4\n", variable=value)
    np.testing.assert_array_equal(by_outcome(found), [*DRAWS, *DRAWS])


def test_rows_of_an_unknown_output_type_are_left_out_with_a_notice():
    found = cases(HUB.replace("quantile", "samples"), outcomes=TRUTH)
    assert "The rows whose output_type is 'samples' are left out." in found.notices


def test_whole_draws_are_not_taken_for_labels():
    content = "draw,i,y_rep\n1,1,0\n1,2,1\n2,1,1\n2,2,1\n3,1,0\n3,2,0\n"
    assert cases(content, outcomes=NUMBERED).sample[0].tolist() == [[0, 1, 0], [1, 1, 0]]


def test_means_and_a_common_sd_among_the_variables():
    content = GATHERED + "".join(f"NA,1,{draw},{draw},sigma,{draw}\n" for draw in (3, 1, 2))
    found = cases(content, outcomes=NUMBERED, means=["mu"], sds=["sigma"])
    assert found.means[0].tolist() == [[1.5, 2.5, 3.5]] * 2 and found.sds[0].tolist() == [[1, 2, 3]] * 2


def test_a_target_with_fewer_draws_is_scored_on_those():
    found = cases("target,draw,value\na,1,1\na,2,2\na,3,3\nb,3,4\nb,1,5\n")
    assert found.sample[0][np.isfinite(found.sample_weights[0])].tolist() == [1, 2, 3, 5, 4]
    assert "'b' has 2 of the 3" in found.notices[0]


@pytest.mark.parametrize(
    ("content", "outcomes", "message"),
    [
        (table(HUB_HEADER, HUB_ROW.replace("sample", "quantile")), TRUTH, "Only 'sample' rows"),
        (table("target,quantile,value", "{t},0.{d},{v}"), OUTCOMES, "quantiles, which are not draws"),
        (table("model,target,draw,value", "m,{t},{d},{v}", "n,{t},{d},9"), OUTCOMES, "--where model="),
        (table(".row,.draw,.epred", "{i},{d},{v}"), {1: 1, 2: 2}, "--variable takes '.epred'"),
        (table("i,.draw,mu,nu", "{i},{d},{v},{v}"), {1: 1, 2: 2}, "--variable takes 'mu', 'nu'"),
        (
            table("variable,date,draw,value", "gdp,2024Q{i},{d},{v}"),
            "variable,date,y\ncpi,2024Q1,1\ncpi,2024Q2,1\n",
            "missing",
        ),
        (GATHERED, {1: 1, 2: 2}, "--variable takes 'mu', 'y_rep'"),
        (table("target,draw,value", "{t},{d},{v}", "{t},{d},{v}"), OUTCOMES, "row 8 repeats a draw of 'b'"),
        (table("target,draw,value", "{t},{d},NA"), OUTCOMES, "draw of 'b' in row 2 is missing"),
        (table("target,draw,value,observed", "{t},{d},{v},{d}"), None, "second value"),
        (HUB, "location,value\n06,1\n", "does not tell .* column for 'horizon', 'target_end_date'"),
        (HUB, "location,date,value\n06,2023-12-30,1\n", "missing"),
        (
            HUB.replace("2024-01-13", "2024-01-06"),
            "as_of,date,value\n1,2024-01-06,1\n2,2024-01-06,2\n",
            "--where as_of=",
        ),
        (
            table("reference_date,draw,value", "2024-01-{day},{d},{v}"),
            "date,y\n2024-01-06,1\n2024-01-13,2\n",
            "missing",
        ),
        (table("draw,geo,date,value", "{d},{t},2024Q1,{v}"), {"2024Q1": 1}, "does not tell"),
        ("draw,.row,x,value\n1,1,2,0.5\n1,2,1,0.7\n", {1: 1, 2: 2}, "could be the draws' 'row', 'x'"),
        (table("draw,horizon,gdp,cpi", "{d},{i},{v},{v}"), {"gdp": 1, "cpi": 2}, "--variable"),
    ],
)
def test_what_a_long_table_leaves_open_is_asked(content, outcomes, message):
    with pytest.raises(ChaincastError, match=message):
        cases(content, outcomes=outcomes)


FRAME, LOGS = pd.DataFrame(DRAWS.T, columns=["a", "b"]), np.log([1.0, 2.0, 4.0])
ARRAY = xr.DataArray(DRAWS, {"place": ["a", "b"], "draw": [0, 1, 2]}, name="y")
WEIGHTED = {
    "posterior": (FRAME.assign(**{".log_weight": LOGS, "lp__": 0}), {}),
    "a column by name": (FRAME.assign(w=[1, 2, 4]), {"weights": "w"}),
    "long": (FRAME.assign(log_weight=LOGS, draw=range(3)).melt(["draw", "log_weight"]), {}),
    "long, as a variable": (FRAME.assign(**{".log_weight": LOGS}, draw=range(3)).melt("draw"), {}),
    "npz": ({"draws": DRAWS.T, "targets": ["a", "b"], "weights": [1, 2, 4]}, {}),
    "a coordinate": (ARRAY.assign_coords(log_weight=("draw", LOGS)), {}),
    "sample_stats": (
        {"predictions": ARRAY.to_dataset(), "sample_stats": xr.Dataset({"log_weights": ("draw", LOGS)})},
        {},
    ),
    "an array": (FRAME, {"log_weights": LOGS}),
    "a series": (FRAME, {"weights": pd.Series([1, 2, 4])[::-1]}),
    "an xarray": (ARRAY, {"weights": xr.DataArray([4, 2, 1], {"draw": [2, 1, 0]})}),
}


@pytest.mark.parametrize(("draws", "options"), WEIGHTED.values(), ids=WEIGHTED)
def test_weights_stay_with_their_draws(draws, options):
    found = cases(draws, **options)
    np.testing.assert_allclose(found.sample_weights[0], [LOGS, LOGS])
    assert "Weights" in found.facts


def test_weights_in_a_file_and_for_the_mixture_too():
    pd.DataFrame({"draw": [3, 2, 1], "weight": [4, 2, 1]}).to_csv("weights.csv", index=False)
    frame = FRAME.assign(draw=[1, 2, 3])
    found = cases(frame, means=[frame[::-1]], sds=[1], weights="weights.csv")
    np.testing.assert_allclose([found.sample_weights[0][0], found.mixture_weights[0][0][::-1]], [LOGS, LOGS])


def test_a_chain_keeps_its_weights_by_target_after_one_whose_targets_share_theirs():
    shared = pd.DataFrame({"a": [1.5, 2.5], "b": [3.5, 4.5], ".log_weight": [0.0, 1.0]})
    own = pd.DataFrame({"target": list("aabb"), "value": [1.5, 2.5, 3.5, 4.5], ".log_weight": [0.5, 1.5, 2.5, 3.5]})
    assert np.hstack(cases(shared, own).sample_weights).tolist() == [[0, 1, 0.5, 1.5], [0, 1, 2.5, 3.5]]


def test_repeated_numbers_of_draws_do_not_hide_that_a_variable_is_left_out():
    frame = pd.DataFrame({"draw": [1, 1, 2], "y_rep[1]": DRAWS[0], "y_rep[2]": DRAWS[1], "mu": DRAWS[0]})
    notices = " ".join(cases(frame, outcomes=NUMBERED).notices)
    assert "not scored: 'mu'" in notices and "numbers of the draws repeat" in notices


def test_a_column_called_weight_is_a_target_or_a_question():
    frame = FRAME.assign(weight=[1, 2, 4])
    assert cases(frame, outcomes={"a": 1, "b": 2, "weight": 3}).targets == ("a", "b", "weight")
    assert cases(frame, weights="none").sample_weights == ()
    with pytest.raises(ChaincastError, match="--weights NAME"):
        cases(frame)


@pytest.mark.parametrize(
    ("draws", "options", "message"),
    [
        ([CLEAN], {"weights": [1, -1, 1]}, "draw 2 .* is -1"),
        ([CLEAN], {"weights": [0, 0, 0]}, "no draw of 'a' has any weight"),
        ([CLEAN], {"log_weights": [0, np.nan, 0]}, "NaN"),
        ([CLEAN], {"weights": [1, 1, 1, 1]}, "do not match"),
        ([CLEAN], {"weights": "w"}, "no weights called 'w'"),
        ([CLEAN], {"weights": "w", "log_weights": "w"}, "not both"),
        ([FRAME.assign(log_weight=0, lp__=0)], {}, "'log_weight' may hold the weights"),
        ([FRAME.assign(log_weight=0), FRAME], {}, "same kind of weights"),
    ],
)
def test_bad_weights_are_refused(draws, options, message):
    with pytest.raises(ChaincastError, match=message):
        cases(*draws, **options)
