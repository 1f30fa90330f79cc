set(private_hosts ${CMAKE_CURRENT_SOURCE_DIR}/private_hosts.sh)
set(pytest ${BTEXP_PYTHON} -m pytest -q -p no:cacheprovider)
btexp_add_test(hosts_mpi ${private_hosts} alder,birch,cedar
    ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/three_hosts.py)
btexp_add_test(hosts_slurm ${private_hosts} alder,birch
    ${CMAKE_CURRENT_SOURCE_DIR}/../slurm/private_slurm.sh
    ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/two_nodes.py)
set_tests_properties(hosts_mpi hosts_slurm PROPERTIES SKIP_RETURN_CODE 77 COST 10)
