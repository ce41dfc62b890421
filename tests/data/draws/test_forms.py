"""Draws and outcomes from elsewhere, in each form, matched by name."""

import gzip
import pickle

import numpy as np
import pandas as pd
import pyarrow
import pytest
import xarray as xr

from chaincast.errors import ChaincastError
from tests.data.draws.examples import CLEAN, DRAWS, OUTCOMES, assert_read, cases, saved

STAN = """# model = example
#     num_warmup = 3
#     save_warmup = 1
#     thin = 2
lp__,divergent__,sigma,mu.1,mu.2,y_rep.1,y_rep.2
-9,0,nan,9,9,99,99
-9,0,9,9,9,99,99
# Adaptation terminated
# 0.1, 0.2, 0.3
-1,0,1,1,10,1.5,10.5
-1,0,2,2,11,-2.25,12
-1,0,3,3,12,0.5,11.25
#
#  Elapsed Time: 0.1 seconds (Warm-up)
"""


AS_SAVED = {
    "clean": CLEAN,
    "UTF-16": CLEAN.encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "German Excel": "\ufeffA ; B\r\n1,5;10,5\r\n\r\n-2,25;12\r\n0,5;11,25\r\n",
    "title and footnote": "My forecasts\n\n" + CLEAN + "Source: our model\n",
    "units": CLEAN.replace("b\n", "b\n(%),-\n"),
    "remarks": "a,remarks,b\n1.5,checked,10.5\n-2.25,,12\n0.5,,11.25\n",
    "comment and tabs": "# from a sampler\n" + CLEAN.replace(",", "\t"),
    "row names": '"","a","b"\n"1",1.5,10.5\n"2",-2.25,12\n"3",0.5,11.25\n',
    "row names without a heading": '"a" "b"\n"1" 1.5 10.5\n"2" -2.25 12\n"3" 0.5 11.25\n',
    "a row for each target": "target,V1,V2,V3\na,1.5,-2.25,0.5\nb,10.5,12,11.25\n",
    "chain and draw": "a,b,.chain,.draw\n1.5,10.5,1,1\n-2.25,12,1,2\n0.5,11.25,2,3\n",
}


@pytest.mark.parametrize("content", AS_SAVED.values(), ids=AS_SAVED)
def test_a_table_of_draws_as_people_save_it(content):
    assert_read(cases(saved(content)))


@pytest.mark.parametrize(
    "outcomes",
    [
        "Outcomes\n\nTarget;Outcome\nb;11,5\na;0,25\n",
        "outcome,note,target\n11.5,x,b\n0.25,y,a\n",
        "b,11.5\na,0.25\n",
        "b,a\n11.5,0.25\n",
        ",b,a\n0,11.5,0.25\n",
        '"","target","outcome"\n"1","b",11.5\n"2","a",0.25\n',
        "target,forecast,actual\nb,9.5,11.5\na,3.5,0.25\n",
        "date,name,value\n2024-01-01,b,11.5\n2024-02-01,a,0.25\n",
        ",0\nb,11.5\na,0.25\n",
        pd.DataFrame({"b": [11.5], "a": [0.25]}),
        pd.DataFrame({"gdp": [11.5, 0.25]}, ["b", "a"]),
        pd.Series({"b": 11.5, "a": 0.25}, dtype="Float64"),
        xr.DataArray([11.5, 0.25], {"place": ["b", "a"]}),
        xr.Dataset({"y": ("place", [11.5, 0.25])}, {"place": ["b", "a"]}),
        {"b": np.array([11.5]), "a": xr.DataArray(0.25)},
        {"b": 11.5, "a": 0.25},
        pd.Series({"b": 11.5, "a": 0.25}),
        pd.DataFrame({"target": ["b", "a"], "outcome": [11.5, 0.25]}),
    ],
)
def test_outcomes_in_any_order_and_form(outcomes):
    assert_read(cases(saved(CLEAN), outcomes=outcomes))


def test_targets_may_be_years():
    found = cases(saved(CLEAN.replace("a,b", "2008,2009")), outcomes="target,outcome\n2009,11.5\n2008,0.25\n")
    assert_read(found, ("2008", "2009"))
    assert_read(cases("draws.csv", outcomes="note,period,value\nx,2009,11.5\ny,2008,0.25\n"), ("2008", "2009"))


def test_objects_in_memory():
    frame = pd.DataFrame(DRAWS.T, columns=["a", "b"])
    each = xr.Dataset({"a": ("draw", DRAWS[0]), "b": ("draw", DRAWS[1])})
    forms = frame, frame.T, frame.astype("Float64"), dict(frame), {"a": DRAWS[0], "b": DRAWS[1]}, each, dict(each)
    for draws in (*forms, frame.to_records(index=False), pyarrow.table(frame), frame.stack()):
        assert_read(cases(draws))


def test_files_are_chains_whatever_their_order_of_columns():
    found = cases(saved("a,b\n1.5,10.5\n-2.25,12\n"), saved("b,a\n11.25,0.5\n", "second.csv"))
    assert_read(found)
    assert [chain.shape for chain in found.sample] == [(2, 2), (2, 1)]


@pytest.mark.parametrize("content", [STAN, STAN.replace("# Adaptation terminated\n", "")], ids=["marked", "counted"])
@pytest.mark.parametrize("names", [("y_rep.1", "y_rep.2"), ("y_rep[1]", "y_rep[2]")])
def test_cmdstan_output_without_its_warm_up(content, names):
    found = cases(saved(content), outcomes=dict(zip(names, (0.25, 11.5), strict=True)))
    assert_read(found, names)
    assert found.notices == ("2 saved warm-up draws are left out.",)


def test_means_and_a_common_sd_by_variable_name():
    found = cases(
        saved(STAN), outcomes={"y_rep.2": 11.5, "y_rep.1": 0.25}, variable="y_rep", means=["mu"], sds=["sigma"]
    )
    assert found.means[0].tolist() == [[1, 2, 3], [10, 11, 12]] and found.sds[0].tolist() == [[1, 2, 3]] * 2


def test_means_and_sds_as_files_alone():
    found = cases(means=[saved(CLEAN)], sds=[saved("b,a\n4,1\n5,2\n6,3\n", "sds.csv")])
    assert found.sample == () and found.sds[0].tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize("sd", ["2", "2e0", 2, np.float64(2), {"b": 2, "a": 2}, pd.Series({"b": 2.0, "a": 2.0})])
def test_an_sd_may_be_a_known_constant(sd):
    assert cases(means=[saved(CLEAN)], sds=[sd]).sds[0].tolist() == [[2] * 3] * 2


def test_a_table_gives_each_target_its_own_constant():
    assert cases(means=[saved(CLEAN)], sds=[saved("target,sd\nb,2\na,1\n", "sds.csv")]).sds[0][:, 0].tolist() == [1, 2]


def test_means_meet_their_sds_by_the_labels_of_the_draws():
    means = pd.DataFrame(DRAWS.T, columns=["a", "b"]).assign(draw=[1, 2, 3])
    sds = means.assign(a=[1, 2, 3], b=[4, 5, 6])
    for own, other in ((means, sds[::-1].reset_index(drop=True)), (means[["a", "b"]], sds[["b", "a"]][::-1])):
        assert cases(means=[own], sds=[other]).sds[0].tolist() == [[1, 2, 3], [4, 5, 6]]
    with pytest.raises(ChaincastError, match="numbered differently"):
        cases(means=[means], sds=[sds.assign(draw=[7, 8, 9])])


def test_means_and_sds_that_are_common_to_all_serve_every_outcome():
    found = cases("mu,sigma\n1.5,1\n2.5,2\n", means=["mu"], sds=["sigma"])
    assert found.targets == ("b", "a") and found.means[0].tolist() == [[1.5, 2.5]] * 2 and found.sample == ()


def test_parameters_beside_an_observed_variable_are_passed_over_with_a_notice():
    frame = pd.DataFrame(DRAWS.T, columns=["y[1]", "y[2]"]).assign(mu=0.5, **{"z[1]": 0.5})
    found = cases(frame, outcomes={"y[2]": 11.5, "y[1]": 0.25})
    assert_read(found, ("y[1]", "y[2]"))
    assert found.notices == ("These variables have no outcomes, and are not scored: 'mu', 'z'.",)


@pytest.mark.parametrize("name", ["index", "value", "sample", "model", "outcomes", "weight"])
def test_a_target_may_be_called_as_a_special_column_is(name):
    assert_read(cases(CLEAN.replace("a,", f"{name},"), outcomes={name: "0.25", "b": 11.5}), (name, "b"))


def test_an_option_picks_the_column_of_outcomes():
    found = cases(CLEAN, outcomes="target,value,actual\na,2,0.25\nb,12,11.5\n", observed="actual")
    assert_read(found)
    assert found.facts["Outcomes"] == "outcomes.csv (column actual)"


def test_an_option_pairs_two_variables():
    outcomes = {"x[1]": 7, "y[2]": 11.5, "y[1]": 0.25}
    assert_read(cases(STAN, outcomes=outcomes, variable="y_rep", observed="y"), ("y[1]", "y[2]"))
    with pytest.raises(ChaincastError, match="give --observed y"):
        cases(STAN, outcomes={"y[2]": 11.5, "y[1]": 0.25}, variable="y_rep")


def test_numpy_files_name_their_targets_or_the_position_is_announced():
    np.savez("each.npz", a=DRAWS[0], b=DRAWS[1])
    np.savez("all.npz", draws=DRAWS.T, targets=["a", "b"], outcomes=[0.25, 11.5])
    np.save("bare.npy", DRAWS.T)
    assert_read(cases("each.npz"))
    assert_read(cases("all.npz", outcomes=None))
    assert_read(cases("bare.npy", outcomes={"2": 11.5, "1": 0.25}), ("1", "2"))
    by_position = cases("bare.npy", outcomes={"a": 0.25, "b": 11.5})
    assert_read(by_position)
    assert "by position" in by_position.notices[0]


def inference_tree():
    def group(dims, order, **values):
        return xr.Dataset({name: (dims, value) for name, value in values.items()}, {"place": order})

    sampled = "place", "chain", "draw"
    groups = {
        "posterior": group(sampled, ["b", "a"], mu=DRAWS[::-1, None] + 1),
        "posterior_predictive": group(sampled, ["a", "b"], y=DRAWS[:, None]),
        "observed_data": group("place", ["b", "a"], y=[11.5, 0.25]),
        "constant_data": group("place", ["a", "b"], sigma=[1.0, 2.0]),
    }
    return xr.DataTree.from_dict(groups)


def test_arviz_data_as_an_object_and_as_a_file():
    inference_tree().to_netcdf("draws.nc", engine="h5netcdf")
    for source in (inference_tree(), "draws.nc"):
        found = cases(source, outcomes=None, means=["mu"], sds=["sigma"])
        assert_read(found)
        assert (found.means[0] == DRAWS + 1).all() and found.sds[0].tolist() == [[1] * 3, [2] * 3]


def array_file(array, **options):
    np.save("draws.npy", array, **options)
    return "draws.npy"


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: cases(saved(CLEAN.replace("12", "NaN"))), r"draws.csv: draw 2 of 'b' \(row 3\) is NaN"),
        (lambda: cases(saved(CLEAN.replace("11.25", ""))), r"draw 3 of 'b' \(row 4\)"),
        (lambda: cases(saved(CLEAN.replace("12", "twelve"))), "row 3 of 'b' holds 'twelve'"),
        (lambda: cases({"a": [1, np.inf], "b": [1, 2]}), "draw 2 of 'a' is inf"),
        (lambda: cases(saved(CLEAN), outcomes="target,outcome\na,1\n"), "outcome is missing for 'b'"),
        (lambda: cases(saved(CLEAN), outcomes="target,outcome\na,1\nb,\n"), "outcome is missing for 'b'"),
        (lambda: cases(saved(CLEAN), outcomes=np.array([1.0, 2.0])), "outcome is missing for 'a', 'b'"),
        (lambda: cases(saved(CLEAN), outcomes=OUTCOMES + "a,7\n"), "'a' more than once"),
        (lambda: cases(CLEAN, outcomes="target,outcome\na,\nb,1\n"), "outcome is missing for 'a'"),
        (lambda: cases("target,draw,value\nA,1,1.5\na,2,2.5\n", outcomes={"a": 1}), "'a' in several ways"),
        (lambda: cases(saved(CLEAN), outcomes=None), "--outcomes"),
        (lambda: cases(saved(CLEAN.replace("a,b", "a,a"))), "'a' more than once"),
        (
            lambda: cases(saved(CLEAN), saved("a,c\n1,2\n", "other.csv")),
            "other.csv: the draws have the targets 'a', 'c'",
        ),
        (
            lambda: cases(means=[saved(CLEAN)], sds=[saved(CLEAN, "sds.csv")]),
            "draw 2 of 'a' is -2.25.*must be positive",
        ),
        (
            lambda: cases(means=[saved(CLEAN)], sds=[saved("a,b\n1,1\n2,2\n", "sds.csv")]),
            r"\[3\] values in --means and \[2\] in --sds",
        ),
        (lambda: cases(means=[saved(CLEAN)]), "go together"),
        (lambda: cases(saved(STAN), variable="y_new"), "no variable 'y_new'.*'y_rep'"),
        (lambda: cases(saved(STAN)), "no column 'b', 'a'.*--variable"),
        (lambda: cases(inference_tree(), means=["mean"], sds=["sigma"]), "no variable 'mean'.*'mu'"),
        (lambda: cases(array_file(np.ones((5, 3)))), r"shape \(5, 3\) does not match the 2 outcomes"),
        (lambda: cases(array_file(np.ones((2, 2)))), "leaves open which axis"),
        (lambda: cases(array_file(np.array([{}]), allow_pickle=True)), "pickled"),
        (lambda: cases(saved(pickle.dumps(DRAWS), "draws.npy")), "pickle"),
        (lambda: cases(saved(b"\x89HDF and no more", "draws.nc")), "not a readable netCDF"),
        (
            lambda: cases(CLEAN, outcomes="target,outcome\na,about 2.9\nb,11.5\n"),
            "row 2 of 'outcome' holds 'about 2.9'",
        ),
        (lambda: cases(CLEAN, outcomes="name,gdp\na,about 2.9\nb,11.5\n"), "row 2 of 'gdp' holds 'about 2.9'"),
        (lambda: cases(CLEAN, outcomes="name,gdp\na,10.25\nb,about 2.9\n"), "row 3 of 'gdp' holds 'about 2.9'"),
        (lambda: cases(CLEAN, outcomes="target,value,actual\na,1,2\nb,3,4\n"), "'value', 'actual'.*--observed"),
        (lambda: cases(CLEAN, outcomes="target,value,revised\na,1,2\nb,3,4\n"), "'value', 'revised'.*--observed"),
        (lambda: cases(CLEAN, outcomes="target,first,last\na,1,2\nb,3,4\n"), "'first', 'last'.*--observed"),
        (lambda: cases(CLEAN, observed="actual"), "no column 'actual'"),
        (lambda: cases("target,mean,sd\na,1.5,2.5\nb,3.5,4.5\n"), "leaves open which column"),
        (lambda: cases(np.ma.masked_equal(DRAWS.T, 12)), "draw 2 of 'a' is NaN or masked"),
        (lambda: cases({"a": DRAWS[0], "b": np.ma.masked_equal(DRAWS[1], 12)}), "draw 2 of 'b' is NaN or masked"),
        (lambda: cases(DRAWS.T, outcomes=np.ma.array([1, 2], mask=[0, 1])), "outcome is missing for '2'"),
        (lambda: cases(CLEAN, outcomes={"a": 1, "b": np.ma.masked}), "outcome is missing for 'b'"),
        (lambda: cases(CLEAN, outcomes=pd.Series({"a": 1, "b": None}, dtype="Int64")), "outcome is missing for 'b'"),
        (lambda: cases(pd.DataFrame({"a": [1, 2], "b": [3, None]}, dtype="Int64")), "draw 2 of 'b'"),
        (lambda: cases([[1, 2], [3]]), "rectangular"),
        (lambda: cases(CLEAN, means=[0], sds=["-2"]), "is -2, and --sds must be positive"),
        (lambda: cases(CLEAN, axes=("draw", "time")), "--axes takes"),
        (lambda: cases(saved("")), "empty"),
        (lambda: cases("absent.csv"), "absent.csv: no such file"),
    ],
)
def test_what_is_wrong_is_named_with_its_place(attempt, message):
    with pytest.raises(ChaincastError, match=message):
        attempt()
