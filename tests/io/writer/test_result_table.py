import numpy as np

from ca_io.writer.result_table import number_format


def test_the_last_bit_of_the_largest_value_does_not_choose_the_decimals():
    near_one = (np.nextafter(1, 0), 1.0, np.nextafter(1, 2))
    assert {number_format([0.5, x]).decimals for x in near_one} == {3}
    assert number_format([0.5, 0.9999]).decimals == 4
