from dataclasses import fields

from ca_core.data.dataset import Dataset
from ca_study.storage.dataset_codec import StoredDataset


def test_a_new_field_of_a_dataset_is_not_left_out_of_the_study_file():
    under_other_names, only_once_prepared = (
        {"data", "crossed", "retained"},
        {"respondents", "stopped"},
    )
    unstored = {x.name for x in fields(Dataset)} - StoredDataset.model_fields.keys()
    assert unstored == under_other_names | only_once_prepared
