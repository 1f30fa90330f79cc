btexp_add_test(slurm_jobs ${CMAKE_CURRENT_SOURCE_DIR}/private_slurm.sh
    ${BTEXP_PYTHON} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/submitted_jobs.py)
btexp_add_test(slurm_habits ${CMAKE_CURRENT_SOURCE_DIR}/private_slurm.sh
    ${BTEXP_PYTHON} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/habits.py)
set_tests_properties(slurm_jobs slurm_habits PROPERTIES SKIP_RETURN_CODE 77)
