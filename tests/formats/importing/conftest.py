import json

import pytest

import mrrc_verify as mv


@pytest.fixture
def imported(tmp_path):
    """Imports these texts, bytes or JSON values, from files whose names say nothing."""

    def run(*contents, suffix="", **options):
        paths = [tmp_path / f"f{number}{suffix}" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            if not isinstance(content, str | bytes):
                content = json.dumps(content, indent=1)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return mv.import_files(paths, **options).to_dict()

    return run
